#include <doctest/doctest.h>

#include <numbers>

#include "supple/body/rigid_body.hpp"
#include "supple/collider/grid_sdf.hpp"
#include "supple/collider/mesh_sdf.hpp"
#include "supple/collider/neural_sdf.hpp"
#include "supple/collider/one_of.hpp"
#include "supple/collider/primitives.hpp"
#include "supple/collider/union.hpp"
#include "supple/geometry/shapes.hpp"
#include "supple/verify/collider.hpp"
#include "support/errors.hpp"

using namespace supple;

namespace {

template <Collider C>
Distance<double, C::dim> ask(const C& collider, const Vector<double, C::dim>& point) {
  Distance<double, C::dim> distance;
  collider.query({&point, 1}, {&distance, 1});
  return distance;
}

/// Its gradient is twice what it should be.
struct Steep : Placed<double, 2> {
  static void query(std::span<const Vector<double, 2>> points, std::span<Distance<double, 2>> distances) {
    std::ranges::transform(points, distances.begin(), [](const Vector<double, 2>& point) {
      return Distance<double, 2>{point.y(), {0, 2}};
    });
  }
};

template <Collider C>
C reloaded(const C& collider) {
  Archive archive;
  collider.save(archive);
  return C(archive);
}

/// A cube of side 2, and the closed form of its distance.
SurfaceMesh<double> cube() { return find_boundary(shapes::block<double, 3>({2, 2, 2}, {4, 4, 4})).mesh; }

double cube_distance(const Vector<double, 3>& point) {
  const Vector<double, 3> beyond = point.array().abs() - 1;
  return beyond.cwiseMax(0).norm() + std::min(0.0, beyond.maxCoeff());
}

}  // namespace

TEST_CASE_TEMPLATE("every collider passes the suite", Space, Plane<double, 2>, Plane<double, 3>) {
  constexpr int dim = Space::dim;
  using Part = OneOf<Sphere<double, dim>, Capsule<double, dim>>;
  std::vector<Part> parts{Sphere<double, dim>(0.5), Capsule<double, dim>(0.3, 1)};
  parts[1].move_to(Pose<double, dim>(Random(1).rotation<double, dim>()));
  parts[0].move_to(Vector<double, dim>::UnitX().eval());
  const auto star = shapes::star<double, dim>(2);
  CHECK_NOTHROW(verify_collider(Space(), 1));
  CHECK_NOTHROW(verify_collider(Union(parts), 1));
  CHECK_NOTHROW(verify_collider(parts[0], 1));
  CHECK_NOTHROW(verify_collider(reloaded(Sphere<double, dim>(1)), 1));
  CHECK_NOTHROW(verify_collider(reloaded(Capsule<double, dim>(0.3, 1)), 1));
  CHECK_NOTHROW(verify_collider(reloaded(RoundedBox<double, dim>(Vector<double, dim>::Ones(), 0.2)), 1));
  CHECK_NOTHROW(verify_collider(reloaded(GridSdf(star, 16)), 1));
  CHECK_NOTHROW(verify_collider(reloaded(MeshSdf(star)), 1));
  CHECK_NOTHROW(verify_collider(reloaded(NeuralSdf(star, {.hidden = {24, 24}, .samples = 8000})), 1));
}

TEST_CASE("the suite names what a faulty collider gets wrong, and a pose stays rigid") {
  Steep collider;
  CHECK_ERROR(verify_collider(collider, 1), "the gradient is the distance's derivative");
  Pose<double, 2> pose = Pose<double, 2>::Identity();
  pose.linear() *= 2;
  CHECK_ERROR(collider.move_to(pose), "not rigid");
  pose.translation().x() = std::nan("");
  CHECK_ERROR(collider.move_to(pose), "not finite");
  CHECK(collider.pose().matrix().isIdentity());
}

TEST_CASE("primitives, meshes and networks agree on a shape") {
  const Vector<double, 3> size(2, 1, 1.5);
  const RoundedBox<double, 3> box(size, 0.3);
  const MeshSdf exact(shapes::rounded_box<double, 3>(size, 0.3, 0.05));
  const NeuralSdf neural(shapes::rounded_box<double, 3>(size, 0.3, 0.1), {.hidden = {32, 32}, .samples = 20'000});
  Random random(5);
  double squares = 0;
  for (int trial = 0; trial < 200; ++trial) {
    const Vector<double, 3> point = random.normal<double>(3, 1);
    CHECK(std::abs(ask(RoundedBox<double, 3>({2, 2, 2}, 0), point).value - cube_distance(point)) < 1e-12);
    CHECK(std::abs(ask(box, point).value - ask(exact, point).value) < 0.004);
    squares += std::pow(ask(neural, point - ask(box, point).value * ask(box, point).gradient).value, 2);
  }
  CHECK(std::sqrt(squares / 200) < 0.01);
  CHECK_ERROR(NeuralSdf(cube(), {.samples = 100, .fit = {.epochs = 1}}), "the network misses the distance");
}

TEST_CASE("a rigid body's mass, centre and spread are those of a cube") {
  SurfaceMesh<double> mesh = cube();
  mesh.vertices.col(0).array() += 5;
  const RigidBody<double, 3> body = rigid_body(mesh, 10.0);
  CHECK(std::abs(body.mass - 80) < 1e-10);
  CHECK((body.centre - Vector<double, 3>(5, 0, 0)).norm() < 1e-12);
  CHECK((3 * body.spread).isIdentity(1e-12));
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
  CHECK(detail::closest_on_triangle<double>({1, 1, 0}, {0, 0, 0}, {2, 0, 0}, {4, 0, 0}) == Vector<double, 3>(1, 0, 0));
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

TEST_CASE("a box is the boundary of the block") {
  const auto same = [](const auto& ours, const auto& theirs) {
    return ours.vertices == theirs.vertices && find_edges(ours.faces) == find_edges(theirs.faces) &&
           vertex_normals(ours).isApprox(vertex_normals(theirs));
  };
  CHECK(same(shapes::box<double, 3>({1, 2, 3}, {3, 1, 4}),
             find_boundary(shapes::block<double, 3>({1, 2, 3}, {3, 1, 4})).mesh));
  CHECK(same(shapes::box<double, 2>({1, 2}, {3, 4}), find_boundary(shapes::block<double, 2>({1, 2}, {3, 4})).mesh));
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
