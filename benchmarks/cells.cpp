// The kernels that go over every cell of a mesh.
#include "cells.hpp"

#include "supple/body/handles.hpp"
#include "supple/elasticity/stable_neo_hookean.hpp"
#include "supple/geometry/shapes.hpp"
#include "supple/geometry/tetrahedralize.hpp"
#include "supple/potential/coupled_hessian.hpp"
#include "supple/potential/elastic.hpp"
#include "supple/subspace/full_space.hpp"
#include "support/figure.hpp"

using namespace supple;
using namespace supple::bench;

namespace {

/// The jelly, twisted by a quarter turn and squashed by a fifth, so that its Hessians need projecting.
struct Twisted {
  using Space = FullSpace<float, 3>;

  Space space{make_body(shapes::jelly<float>())};
  supple::detail::Elastic<float, 3, StableNeoHookean> elastic{space.body(), {}, space.cubature()};
  Shape<float, 3> shape{space.body().vertex_count()};
  double cells = static_cast<double>(space.body().elements().size());

  Twisted() {
    for (const int vertex : all_vertices(space.body())) {
      const Vector<float, 3> rest = detail::point(space.body().rest(), vertex);
      const Eigen::AngleAxisf turn(15.7F * rest.y(), Vector<float, 3>::UnitY());
      detail::set_point(shape.smooth, vertex, turn * rest - rest - Vector<float, 3>(0, rest.y() / 5, 0));
    }
  }
};

const Figure gradient("cell/gradient", {.unit = "ns", .budget = 20, .threads = 1}, [](Meter& meter) {
  Twisted scene;
  Slope<float, 3> slope(scene.space.body().vertex_count());
  Points<float, 3> slopes = slope.smooth;
  const double ours = meter.time([&] { scene.elastic.evaluate(scene.shape, slope); }, scene.cells);
  const double theirs = meter.time_beside(
      "one_lane", "ns", [&] { one_lane_gradient(scene.space.body(), scene.shape.smooth, slopes); }, scene.cells);
  detail::require(slopes.isApprox(slope.smooth, 1e-2F), "one lane gives another gradient");
  meter.add("one_lane/speed_up", theirs / ours, {.unit = "x"});
});

const Figure hessian("cell/hessian", {.unit = "ns", .budget = 300, .threads = 1, .iterations = 30}, [](Meter& meter) {
  Twisted scene;
  using Blocks = detail::HessianWith<Twisted::Space::Hessian, float, 3>;
  detail::CoupledHessian<float, 3> blocks(
      detail::Polymorphic<detail::ErasedHessian<float, 3>>::make<Blocks>(scene.space),
      scene.space.body().vertex_count());
  const Vector<float> rest = Vector<float>::Zero(scene.space.size());
  meter.time(
      [&] {
        blocks.own().clear(rest);
        scene.elastic.linearize(scene.shape, blocks);
      },
      scene.cells);
});

const Figure weights("biharmonic_weights", {.unit = "s", .budget = 1.5, .threads = 1, .iterations = 3},
                     [](Meter& meter) {
                       const auto ball = tetrahedralize(shapes::sphere<double>(1), {.cells = 53'000}).mesh;
                       const Handles handles{place_handles(ball, {}, 20)};
                       meter.time([&] { benchmark::DoNotOptimize(biharmonic_weights(ball, handles)); });
                       meter.add("cells", static_cast<double>(ball.cells.rows()), {.unit = ""});
                     });

}  // namespace
