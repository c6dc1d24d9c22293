#include "potential/bodies.hpp"
#include "supple/io/read.hpp"
#include "supple/io/solid.hpp"
#include "support/corpus.hpp"
#include "support/derivatives.hpp"
#include "support/temporary.hpp"

using namespace supple;
using namespace supple::test::loading;

namespace {

double sag_of(const Body3& body, const Point& gravity) {
  Full full{FullSpace(body)};
  full.set_gravity(gravity);
  CHECK(full.settle({.tolerance = 1e-7}).converged);
  return (full.positions() - body.rest()).rowwise().norm().maxCoeff();
}

}  // namespace

TEST_CASE("nodal volumes have the gradient of their energy, and the stiffness of the rest matrix") {
  const Body3 body =
      make_body(shapes::block<double, 3>({0.1, 0.1, 0.1}, {3, 2, 2}), {.poisson = 0.49}, {}).with_nodal_volumes();
  auto energy = Full(FullSpace(body)).energy();
  Vector<double> gradient;
  const auto value = [&](const Vector<double>& q) { return energy.evaluate(q, gradient); };
  const Vector<double> q = 5e-3 * Random(1).normal<double>(body.rest().size(), 1);
  value(q);
  test::check_gradient(value, q, Vector<double>(gradient), 1e-7);
  value(1e-6 * q);
  CHECK((gradient - 1e-6 * (detail::rest_stiffness(body) * q)).norm() < 1e-5 * gradient.norm());
}

TEST_CASE("nodal volumes pass the patch test") {
  const Body3 plain = make_body(shapes::block<double, 3>({0.1, 0.1, 0.1}, {3, 2, 2}), {.poisson = 0.49}, {});
  const Points<double, 3> moved = plain.rest() * Point(0.2, -0.05, -0.1).asDiagonal();
  std::vector<Full> models{Full(FullSpace(plain)), Full(FullSpace(plain.with_nodal_volumes()))};
  for (Full& model : models) {
    model.set_motion({moved.reshaped<Eigen::RowMajor>(), Vector<double>::Zero(moved.size())});
  }
  CHECK(models[1].energies().strain == doctest::Approx(models[0].energies().strain).epsilon(1e-10));
  CHECK(models[1].stresses()[7].isApprox(models[0].stresses()[7], 1e-10));
  CHECK(fingerprint(models[1].body()) != fingerprint(plain));

  const test::TemporaryDirectory folder;
  models[1].add_collider(GridSdf(shapes::sphere(0.01, 2)));
  save(models[1], folder.path() / "cube.safetensors");
  CHECK(load<Full>(folder.path() / "cube.safetensors").body().with_pin_groups({{0}}).nodal_volumes());
}

CORPUS_TEST_CASE("an unstructured bar does not lock, in full or reduced") {
  const auto mesh = to_solid<double, 3>(read_mesh(test::corpus("data/tets/bar_4k.msh"))).mesh;
  const Box<double, 3> box = bounding_box(mesh.vertices);
  Index axis = 0;
  const double length = box.sizes().maxCoeff(&axis);
  const Indices root =
      vertices_where(mesh, [&](const Point& place) { return place(axis) < box.min()(axis) + 1e-3 * length; });
  const Point gravity = Point::Unit((axis + 1) % 3);
  const auto bar = [&](double poisson) { return Body3(mesh, {.young = 1e7 * length, .poisson = poisson}, root); };
  // A slender beam's sag does not depend on Poisson's ratio.
  const Body3 rubber = bar(0.499).with_nodal_volumes();
  const double sag = sag_of(rubber, gravity);
  CHECK(sag / sag_of(bar(0.3), gravity) > 0.85);
  auto reduced = train<Reduced>(rubber);
  reduced.set_gravity(gravity);
  reduced.settle({.tolerance = 1e-7});
  CHECK(std::abs((reduced.positions() - rubber.rest()).rowwise().norm().maxCoeff() / sag - 1) < 0.05);
}

TEST_CASE("the ground truth in lanes respects nodal volumes") {
  const auto body = make_body(shapes::jelly<float>(750), {.poisson = 0.49F}).with_nodal_volumes();
  const Sphere<float, 3> ball(0.04F);
  const Press<float, 3> press{Pose<float, 3>(Eigen::Translation3f(0.01F, 0.14F, 0)), {0, -1, 0}, {0.008F}};
  Simulator<FullSpace<float, 3>, StableNeoHookean, BackwardEuler<float>, Sphere<float, 3>, NoCorrection> full(
      FullSpace<float, 3>{body}, {ball});
  press_into(full, press);
  solve_trials(
      body, StableNeoHookean(), std::vector{ball},
      Basis<float, 3>(Matrix<float>(body.vertex_count(), 0), Layout::weights), 1,
      [&](Index /*k*/) { return Trial<float, 3>{press}; },
      [&](const Equilibrium<float, 3>& found) {
        CHECK((found.force - full.force(0)).norm() < 0.02F * full.force(0).norm());
      });
}
