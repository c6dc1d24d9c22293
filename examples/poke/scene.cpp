#include "poke/scene.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "supple/geometry/shapes.hpp"
#include "supple/io/solid.hpp"
#include "supple/train/evaluation.hpp"

namespace poke {
namespace {

using supple::detail::require;
using Vector = supple::Vector<float, 3>;

supple::Solid<float, 3> make_solid(const SceneOptions& options) {
  if (options.mesh.empty()) {
    return supple::solid_of(supple::shapes::jelly<float>(options.cells.value_or(60'000)));
  }
  const supple::MeshFile file = supple::read_mesh(options.mesh);
  require(file.kind != supple::MeshKind::planar, options.mesh.string(), ": this mesh is flat, and poke needs a solid");
  return supple::to_solid<float, 3>(file, {.cells = options.cells.value_or(40'000)});
}

/// Centred on its origin, and scaled so that its longest side is `side`.
supple::SurfaceMesh<float> make_collider(const std::filesystem::path& file, float side) {
  auto mesh = file.empty() ? supple::shapes::star<float>().cast<double>() : supple::read_surface_mesh<double>(file);
  const supple::Box<double, 3> box = supple::bounding_box(mesh.vertices);
  mesh.vertices = (mesh.vertices.rowwise() - box.center().transpose()) * (side / box.sizes().maxCoeff());
  return mesh.cast<float>();
}

/// Two slow presses that the page's camera can see: one from above, and one from the front.
std::vector<Pose> make_path(const supple::Body<float, 3>& body, const supple::GridSdf<float, 3>& collider, int frames,
                            std::uint64_t seed) {
  const supple::PressSampler sampler(body, collider);
  const float travel = 0.9F * sampler.max_travel();
  std::vector<supple::Press<float, 3>> candidates;
  supple::Random random(seed, ~std::uint64_t{0});
  std::generate_n(std::back_inserter(candidates), 200,
                  [&] { return sampler.draw(random, body.boundary().mesh, {travel}); });

  std::vector<Pose> path;
  const Vector centre = supple::bounding_box(body.rest()).center();
  for (const Vector& side : {Vector(0.1F, 1, 0.2F), Vector(0.1F, 0.3F, 1)}) {
    const auto press = std::ranges::max(candidates, {}, [&](const supple::Press<float, 3>& candidate) {
      return side.dot(Vector(candidate.touch.translation() - centre).normalized() - candidate.direction);
    });
    const int count = path.empty() ? frames / 2 : frames - frames / 2;
    for (int frame = 0; frame < count; ++frame) {
      const float wave = std::sin(std::numbers::pi_v<float> * static_cast<float>(frame) / static_cast<float>(count));
      path.push_back(press.pose(travel * (1.2F * wave * wave - 0.2F)));
    }
  }
  return path;
}

}  // namespace

Scene make_scene(const SceneOptions& options, std::uint64_t seed) {
  require(options.poses > 0 && options.frames >= 8, "--poses must be positive, and --frames at least 8");
  require(options.cells.value_or(1) > 0, "--cells must be positive");
  supple::detail::require_positive(options.collider_size, "--collider-size");
  supple::detail::require_positive(options.density, "--density");
  supple::Solid<float, 3> solid = make_solid(options);

  // Whatever the units, the default material wobbles as fast as 10 cm of jelly does.
  const float size = std::cbrt(supple::volume(solid.mesh));
  const float young = options.young.value_or(2000 * options.density * size * size);
  const auto body = supple::make_body(solid.mesh, {young, options.poisson, options.density},
                                      supple::base_vertices(solid.mesh, options.pinned_share));

  const auto collider_mesh = make_collider(options.collider, options.collider_size * body.size());
  const supple::GridSdf collider(collider_mesh);
  const auto name = [](const std::filesystem::path& file, const char* generated) {
    return file.empty() ? generated : file.filename().string();
  };
  return {.name = name(options.mesh, "A jelly") + ", poked by " + name(options.collider, "a star"),
          .body = body,
          .skin = std::move(solid.surface),
          .embedding = std::move(solid.embedding),
          .collider_mesh = collider_mesh,
          .collider = collider,
          .presses = supple::test_presses(body, collider, options.poses, seed),
          .path = make_path(body, collider, options.frames, seed),
          .warnings = std::move(solid.warnings)};
}

}  // namespace poke
