// The geometric deformer's speed, and how smoothly it moves.
#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "supple/core/parallel.hpp"
#include "supple/core/random.hpp"
#include "supple/deformer/methods.hpp"
#include "supple/geometry/shapes.hpp"
#include "support/figure.hpp"

using namespace supple;
using bench::Figure;
using bench::Meter;

namespace {

using A = RigidContactDeformer;
using B = ElasticContactDeformer;
using Mesh = SurfaceMesh<double>;
using Vector3 = Vector<double, 3>;

constexpr double rigid = DeformerOptions::rigid;

/// Tilted, so that no two meshes line up, and with its lowest point at `place`.
Mesh standing(Mesh mesh, const Vector3& place, double tilt = 0.37) {
  const Eigen::AngleAxisd turn(tilt, Vector3(3, 2, 1).normalized());
  for (auto vertex : mesh.vertices.rowwise()) {
    vertex = turn * Vector3(vertex) + place;
  }
  mesh.vertices.col(1).array() += place.y() - mesh.vertices.col(1).minCoeff();
  return mesh;
}

/// A frame in which `other` is 0.3 deep in a ball of radius 1, and at least `deformable` vertices lie around the
/// contact.
template <class Method>
void time_frame(Meter& meter, int divisions, const Mesh& other, double stiffness, Index deformable) {
  const Mesh ball = shapes::sphere(1.0, divisions);
  const Method method({{ball}, {other}});
  const std::vector<PosedObject<double>> frame{{ball.vertices},
                                               {standing(other, {0, 0.7, 0}).vertices, {.stiffness = stiffness}}};
  const DeformerResult<double> result = method.deform(frame);
  Index count = 0;
  for (const Deformed<double>& object : result.objects) {
    count += (object.u.array() > 0 && object.u.array() < 1).count();
  }
  detail::require(result.status == DeformerStatus::resolved && count >= deformable, "the frame is ",
                  to_string(result.status), " with ", count, " deformable vertices");
  meter.time([&] { benchmark::DoNotOptimize(method.deform(frame)); });
}

const Figure b_2k("deformer/b/2k", {.budget = 3, .threads = 1, .iterations = 300},
                  [](Meter& meter) { time_frame<B>(meter, 16, shapes::sphere(1.0, 16), 1, 2000); });
const Figure b_12k("deformer/b/12k", {.budget = 25, .threads = 1, .iterations = 40},
                   [](Meter& meter) { time_frame<B>(meter, 39, shapes::sphere(1.0, 39), 1, 12'000); });
const Figure b_12k_one("deformer/b/12k on one mesh", {.budget = 25, .threads = 1, .iterations = 40},
                       [](Meter& meter) { time_frame<B>(meter, 59, shapes::sphere(0.5, 12), rigid, 12'000); });
const Figure a_10k("deformer/a/10k", {.budget = 60, .threads = 1, .iterations = 20},
                   [](Meter& meter) { time_frame<A>(meter, 56, shapes::sphere(0.5, 12), rigid, 10'000); });

/// The last of `meshes` comes down by 0.4 in 1,000 steps. Returns the largest move of any vertex, in steps.
template <class Method>
double sweep(const std::vector<Mesh>& meshes, double stiffness) {
  constexpr double step = 0.4 / 1000;
  std::vector<DeformerObject> objects;
  std::vector<PosedObject<double>> frame;
  for (const Mesh& mesh : meshes) {
    objects.push_back({mesh});
    frame.push_back({mesh.vertices, {.stiffness = frame.empty() ? 1 : stiffness}});
  }
  const Method method(objects);
  DeformerResult<double> last = method.deform(frame);
  double worst = 0;
  for (int pose = 0; pose < 1000; ++pose) {
    frame.back().vertices.col(1).array() -= step;
    DeformerResult<double> next = method.deform(frame);
    for (std::size_t k = 0; k < meshes.size(); ++k) {
      worst = std::max(worst, (next.objects[k].vertices - last.objects[k].vertices).rowwise().norm().maxCoeff());
    }
    last = std::move(next);
  }
  return worst / step;
}

/// The worst sweep of a cube of 12 triangles, in 20 poses: half at any angle, and half nearly flat.
template <class Method>
void sweep_cubes(Meter& meter) {
  const Mesh ball = shapes::sphere(1.0, 16);
  const Mesh cube = shapes::box<double, 3>({0.9, 0.9, 0.9}, {1, 1, 1});
  const Method method({{ball}, {cube}});
  std::vector<double> jumps(20);
  parallel_for(std::ssize(jumps), [&](Index pose) {
    Random random(5, static_cast<std::uint64_t>(pose));
    const Eigen::AngleAxisd any(random.rotation<double, 3>());
    const Eigen::AngleAxisd turn(pose % 2 == 0 ? any.angle() : random.uniform(0, 0.4), any.axis());
    Mesh placed{cube.vertices * turn.matrix().transpose(), cube.faces};
    placed.vertices.rowwise() += Vector3(random.uniform(-0.1, 0.1), 2, random.uniform(-0.1, 0.1)).transpose();
    for (int halvings = 0; halvings < 10; ++halvings) {  // Down to first touch.
      const Points<double, 3> lower = placed.vertices.rowwise() - Vector3(0, std::ldexp(0.5, -halvings), 0).transpose();
      if (method.template deform<double>({{ball.vertices}, {lower, {.stiffness = rigid}}}).status ==
          DeformerStatus::apart) {
        placed.vertices = lower;
      }
    }
    detail::at(jumps, pose) = sweep<Method>({ball, placed}, rigid);
  });
  meter.record(std::ranges::max(jumps));
}

/// The sweeps of one method. In B a second ball gives way too.
template <class Method>
std::vector<Figure> sweeps(const std::string& prefix, double ball_stiffness) {
  std::vector<Figure> figures;
  const auto add = [&](const std::string& name, std::optional<double> budget, double stiffness, const auto& make) {
    figures.emplace_back(prefix + name, bench::Target{.unit = "steps", .budget = budget, .threads = 1},
                         [=](Meter& meter) {
                           std::vector<Mesh> meshes = make();
                           meshes.insert(meshes.begin(), shapes::sphere(1.0, 16));
                           meter.record(sweep<Method>(meshes, stiffness));
                         });
  };
  const Vector3 above(0.03, 1.02, 0.02);
  add("ball", 5, ball_stiffness, [=] { return std::vector{standing(shapes::sphere(0.6, 12), above)}; });
  add("plate", 5, rigid, [=] {
    return std::vector{standing(shapes::rounded_box<double, 3>({3, 1, 3}, 0.2, 0.12), above, 0)};
  });
  add("star", 5, rigid, [=] { return std::vector{standing(shapes::star(1.2), above, 0.2)}; });
  add("sharp cube", 5, rigid, [=] {
    return std::vector{standing(find_boundary(shapes::block<double, 3>({0.9, 0.9, 0.9}, {1, 1, 1})).mesh,
                                above.cwiseProduct(Vector3(1, 0.92, 1)), 0.2)};
  });
  add("second contact", 5, rigid, [] {
    return std::vector{standing(shapes::sphere(0.4, 10), {-0.4, 0.68, 0}),
                       standing(shapes::sphere(0.4, 10), {0.6, 0.95, 0})};
  });
  figures.emplace_back(prefix + "20 cubes", bench::Target{.unit = "steps", .budget = 5}, sweep_cubes<Method>);
  return figures;
}

const std::vector<Figure> a_sweeps = sweeps<A>("deformer/a/jump/", rigid);
const std::vector<Figure> b_sweeps = sweeps<B>("deformer/b/jump/", 1);

}  // namespace
