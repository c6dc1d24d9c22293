#include <doctest/doctest.h>

#include <numbers>

#include "supple/collider/grid_sdf.hpp"
#include "supple/collider/one_of.hpp"
#include "supple/collider/primitives.hpp"
#include "supple/geometry/shapes.hpp"
#include "support/derivatives.hpp"
#include "support/errors.hpp"

using namespace supple;

namespace {

template <Collider C>
Distance<double, C::dim> ask(const C& collider, const Vector<double, C::dim>& point) {
  Distance<double, C::dim> distance;
  collider.query({&point, 1}, {&distance, 1});
  return distance;
}

template <Collider C>
void check_collider(C collider) {
  Random random(1);
  for (int trial = 0; trial < 50; ++trial) {
    const Vector<double, C::dim> point = random.normal<double>(C::dim, 1);
    test::check_gradient([&](const Vector<double>& at) { return ask(collider, at).value; }, point,
                         ask(collider, point).gradient, 1e-6, 1e-5);
  }
  Pose<double, C::dim> pose = Pose<double, C::dim>::Identity();
  pose.linear() *= 2;
  CHECK_ERROR(collider.move_to(pose), "not rigid");
  pose.translation().x() = std::nan("");
  CHECK_ERROR(collider.move_to(pose), "not finite");
  CHECK(collider.pose().matrix().isIdentity());
}

/// A cube of side 2, and the closed form of its distance.
SurfaceMesh<double> cube() { return find_boundary(shapes::block<double, 3>({2, 2, 2}, {4, 4, 4})).mesh; }

double cube_distance(const Vector<double, 3>& point) {
  const Vector<double, 3> beyond = point.array().abs() - 1;
  return beyond.cwiseMax(0).norm() + std::min(0.0, beyond.maxCoeff());
}

}  // namespace

TEST_CASE("every collider's gradient is that of its distance, and its pose stays rigid") {
  check_collider(GridSdf(shapes::star<double>(2), 16));
  check_collider(GridSdf(shapes::star<double, 2>(2), 32));
  check_collider(Plane<double, 3>());
  check_collider(OneOf<Plane<double, 2>, Sphere<double, 2>>(Sphere<double, 2>(1)));
}

TEST_CASE("the distance to a mesh is exact, and keeps its sign with a hole or inward faces") {
  SurfaceMesh<double> holed = cube();
  holed.faces.conservativeResize(holed.faces.rows() - 2, 3);
  SurfaceMesh<double> inward = cube();
  inward.faces.col(0).swap(inward.faces.col(1));
  const MeshDistance whole(cube());
  Random random(2);
  for (int trial = 0; trial < 200; ++trial) {
    const Vector<double, 3> point = random.normal<double>(3, 1);
    CHECK(std::abs(whole.signed_distance(point) - cube_distance(point)) < 1e-12);
    for (const auto& mesh : {holed, inward}) {
      CHECK((std::abs(cube_distance(point)) < 0.1 || MeshDistance(mesh).contains(point) == (cube_distance(point) < 0)));
    }
  }
  CHECK(closest_on_triangle<double>({1, 1, 0}, {0, 0, 0}, {2, 0, 0}, {4, 0, 0}) == Vector<double, 3>(1, 0, 0));
}

TEST_CASE("a distance grid is within half a cell of the closed form, and never too near beyond its edge") {
  const GridSdf grid(cube(), 20);
  Random random(3);
  for (int trial = 0; trial < 500; ++trial) {
    const Vector<double, 3> point = random.normal<double>(3, 1);
    const double exact = cube_distance(point);
    CHECK(ask(grid, point).value > exact - 0.05);
    CHECK(ask(grid, point).value < (exact < 0.25 ? exact : std::numbers::sqrt2 * exact) + 0.05);
  }
  CHECK(std::isnan(ask(grid, Vector<double, 3>::Constant(std::nan(""))).value));
}

TEST_CASE("generated shapes have their volumes") {
  constexpr double pi = std::numbers::pi;
  CHECK(volume(shapes::jelly<double>(500)) == doctest::Approx(1e-3).scale(0));
  CHECK(volume(shapes::sphere(1.0)) == doctest::Approx(4 * pi / 3).epsilon(0.005));
  CHECK(volume(shapes::sphere<double, 2>(1)) == doctest::Approx(pi).epsilon(0.005));
  CHECK(volume(shapes::capsule(1.0, 2.0, 0.1)) == doctest::Approx(10 * pi / 3).epsilon(0.005));
}

TEST_CASE("a mesh that cannot be a collider is refused") {
  SurfaceMesh<double> mesh = cube();
  mesh.faces.conservativeResize(1, 3);
  CHECK_ERROR(GridSdf(mesh, 8), "no inside");
  mesh.faces(0, 1) = 999;
  CHECK_ERROR(GridSdf(mesh, 8), "face 0 uses vertex 999");
  mesh.vertices(3, 0) = std::nan("");
  CHECK_ERROR(GridSdf(mesh, 8), "vertex 3 is not finite");
}
