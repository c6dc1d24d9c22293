// The manual's blocks on meshes, each among what it takes for granted. They are compiled, and not run.
#include <supple/body/body.hpp>
#include <supple/deformer/methods.hpp>
#include <supple/geometry/tetrahedralize.hpp>
#include <supple/io/read_appearance.hpp>
#include <supple/io/solid.hpp>
#include <supple/io/write_glb.hpp>
#include <supple/io/write_vtu.hpp>
#include <vector>

namespace {

using Mesh = supple::SurfaceMesh<float>;
using Positions = supple::Points<float, 3>;
using Places = supple::Points<double, 3>;

template <class... Parts>
void draw(const Parts&... /*parts*/) {}

[[maybe_unused]] void files_page_reading() {
  {
    auto solid = supple::read_solid<float>("thing.stl", {.cells = 20'000});
    auto body = supple::make_body(solid.mesh);
  }
  const supple::MeshFile file = supple::read_mesh("finger.msh");
  const supple::Indices& clamped = supple::find_region(file, "base").vertices;
  auto body = supple::make_body(supple::to_volume_mesh<float, 3>(file), {.young = 1e5F}, clamped);
}

[[maybe_unused]] void files_page_writing(const supple::Body<float, 3>& body, double time, const Positions& positions,
                                         const Positions& contact_forces, const Mesh& surface, const Mesh& star,
                                         const std::vector<Positions>& frames,
                                         const std::vector<supple::Pose<float, 3>>& poses) {
  supple::VtuSeries series("out/jelly.pvd", body.mesh());
  series.add(time, positions, contact_forces);

  supple::write_glb<float>("out/poke.glb", {{"jelly", surface, frames}, {"star", star, {}, poses}}, 60);
}

[[maybe_unused]] void files_page_memory(const std::string& bytes, const supple::SideFiles& find_in_pack) {
  const supple::MeshFile file = supple::read_mesh(supple::from_memory(bytes, "toys/duck.gltf", find_in_pack));
}

[[maybe_unused]] void assets_page(const Positions& positions, const std::vector<Positions>& frames) {
  const supple::MeshFile file = supple::read_mesh("duck.glb");
  const supple::Solid<float> solid = supple::to_solid<float>(file);
  const supple::Appearance looks = supple::read_appearance("duck.glb", file);
  const supple::AppearanceFrame shown = supple::follow(looks, interpolate(solid.embedding, positions));
  draw(shown.vertices, shown.normals, looks.mesh.faces, looks.texture_coordinates);

  supple::AnimatedMesh<float> duck("duck", solid.surface, frames);
  duck.appearance = std::make_shared<const supple::Appearance>(looks);
  duck.tolerance = 1e-3;
  supple::write_glb<float>("out/duck.glb", {duck}, 60);
}

[[maybe_unused]] void meshing_page(const Mesh& surface, const Positions& positions) {
  const supple::Solid<float> solid = supple::tetrahedralize(surface, {.cells = 40'000});
  draw(interpolate(solid.embedding, positions), solid.surface.faces);
}

[[maybe_unused]] void deformer_page(const supple::SurfaceMesh<double>& ball, const supple::SurfaceMesh<double>& finger,
                                    const Places& moved_finger) {
  const supple::ElasticContactDeformer deformer({{ball}, {finger}});

  const auto result = deformer.deform({{ball.vertices}, {moved_finger, {.stiffness = 4}}});
  draw(result.objects[0].vertices);
}

[[maybe_unused]] void deformer_page_joints(const supple::SurfaceMesh<double>& arm, const Eigen::MatrixXd& weights,
                                           const supple::Indices& parents, const Places& heads, const Places& tails,
                                           const Places& skinned) {
  const supple::ElasticContactDeformer deformer({{arm, supple::regions_from_skin_weights(weights)}});

  const auto joints = supple::joint_directions(0, parents, heads, tails);
  const auto result = deformer.deform({{skinned, {.apparent_stiffness = -1}}}, joints);
}

}  // namespace
