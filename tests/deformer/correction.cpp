// The deformer in the correction slot.
#include <doctest/doctest.h>

#include "deformer/fixtures.hpp"
#include "supple/collider/primitives.hpp"
#include "supple/correction/geometric.hpp"
#include "supple/subspace/full_space.hpp"
#include "support/errors.hpp"

using namespace supple;
using namespace supple::test;
using namespace supple::test::fixtures;

TEST_CASE("the correction dents the displayed surface where the colliders stand") {
  using Ball = Sphere<double, 3>;
  static_assert(DisplayCorrection<Geometric<double>, FullSpace<double, 3>, Ball>);
  const Mesh shape = shapes::sphere(0.6, 12);
  std::vector<Ball> colliders{Ball(0.6)};
  colliders[0].move_to(Pose<double, 3>(Eigen::Translation3d(0, 1.3, 0) * Eigen::AngleAxisd(0.4, Vector3::UnitX())));
  Geometric correction(ball, {shape}, {.bulge = 0.5});
  Mesh surface = ball;
  correction.display({}, std::span<const Ball>(colliders), surface);
  CHECK(correction.status() == Status::resolved);
  const auto expected = squash<B>(ball, moved(shape, {0, 1.3, 0}, {0.4, 0, 0}), {.bulge = 0.5}, rigid);
  CHECK(farthest_move(surface.vertices, expected.objects[0].vertices) < 1e-9);
  CHECK_ERROR(correction.display({}, std::span<const Ball>(), surface), "meshes for 1 colliders, but there are 0");
}
