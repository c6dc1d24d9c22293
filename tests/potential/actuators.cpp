#include "potential/bodies.hpp"
#include "support/derivatives.hpp"
#include "support/errors.hpp"
#include "support/temporary.hpp"

using namespace supple;
using namespace supple::test::loading;

namespace {

/// Checks a term's gradient against its energy, and its Hessian against its gradient, at a random shape.
template <int Dim, class Term>
void check_term(Term term, const Body<double, Dim>& body, bool exact_hessian = true) {
  using Field = Points<double, Dim>;
  Random random(3);
  const Vector<double> rest = body.rest().template reshaped<Eigen::RowMajor>();
  const Vector<double> at = rest + 1e-2 * body.size() * random.normal<double>(rest.size(), 1);
  Field gradient;
  const auto energy = [&](const Vector<double>& x) {
    return term.evaluate(Field::Map(x.data(), body.vertex_count(), Dim), gradient.setZero(body.vertex_count(), Dim));
  };
  const auto slope = [&](const Vector<double>& x) -> Vector<double> {
    energy(x);
    return gradient.template reshaped<Eigen::RowMajor>();
  };
  energy(rest);
  test::check_gradient(energy, at, slope(at), 1e-7, 1e-5);

  const Vector<double> way = random.normal<double>(rest.size(), 1);
  const Vector<double> change = (slope(at + 1e-7 * way) - slope(at - 1e-7 * way)) / 2e-7;
  energy(at);
  Curvature<double, Dim> curvature;
  term.add_hessian(Field::Map(at.data(), body.vertex_count(), Dim), curvature);
  if constexpr (std::same_as<Term, Actuator<Dim>>) {
    term.add_slow_hessian(Field::Map(at.data(), body.vertex_count(), Dim), curvature);
  }
  Vector<double> image = Vector<double>::Zero(rest.size());
  curvature.multiply(way.data(), image.data());
  CHECK((!exact_hessian || (image - change).norm() < 1e-5 * change.norm()));
}

Indices top_faces(const Body3& body) {
  const SurfaceMesh<double, 3>& surface = body.boundary().mesh;
  Indices faces = detail::sequence(surface.faces.rows());
  std::erase_if(faces, [&](int face) { return area_normal(surface, face).normalized().y() < 0.9; });
  return faces;
}

/// Along the cantilever, off its axis.
Actuator<3> cable_at(const Body3& body, double y, double z) {
  Points<double, 3> points = Point(0, y, z).transpose().replicate(9, 1);
  points.col(0).setLinSpaced(-0.1, 0.1);
  return cable(body, points);
}

}  // namespace

TEST_CASE_TEMPLATE("a cavity's derivatives agree with differences, under each law", Dimension,
                   std::integral_constant<int, 2>, std::integral_constant<int, 3>) {
  const auto body = hollow_ball<Dimension::value>(0.05, 0.1, 1, 1, {.young = 1e6});
  auto chamber = cavities(body).at(0);
  chamber.set_pressure(1e3);
  check_term(chamber, body);
  chamber.set_stiffness(1e4);
  chamber.set_volume(1.2 * chamber.volume());
  check_term(chamber, body);
  chamber.seal({.pressure = 2e3, .exponent = 1.4});
  check_term(chamber, body);
  auto patch = pressure_on(body, {0, 1});
  patch.set_pressure(1e3);
  check_term(patch, body, false);
}

TEST_CASE("a cable's derivatives agree with differences, and so do a measured potential's") {
  const Body3 body = cantilever();
  Actuator<3> tendon = cable_at(body, 0.007, 0.002);
  tendon.set_force(2);
  check_term(tendon, body);
  tendon.set_length(0.19);
  check_term(tendon, body);
  check_term(
      make_potential<3>(
          {3, 70, 100},
          [](auto x) { return simd::sqrt(inner(x[0] - x[1], x[0] - x[1]) + inner(x[0], x[2]) * inner(x[1], x[2])); },
          [](auto c) { return simd::exp(c * 10); }),
      body);
}

TEST_CASE("a thick hollow sphere swells as Lame's solution has it") {
  constexpr double a = 0.05;
  constexpr double b = 0.1;
  constexpr double pressure = 1e3;
  const Body3 body = hollow_ball<3>(a, b, 5, 5, {.young = 1e6, .poisson = 0.45}).with_nodal_volumes();
  Full full{FullSpace(body)};
  full.actuator(full.add_actuator(cavities(body).at(0))).set_pressure(pressure);
  const double before = full.actuator(0).volume();
  CHECK(full.settle({.tolerance = 1e-7}).converged);
  const double outward =
      pressure * a * a * a / (1e6 * (b * b * b - a * a * a)) * (0.1 * a + 1.45 * b * b * b / (2 * a * a));
  CHECK(std::abs((full.actuator(0).volume() / before - 1) / (3 * outward / a) - 1) < 0.03);
}

TEST_CASE("a cavity's three laws meet at one equilibrium, in full and reduced") {
  const Body3 body = hollow_ball<3>(0.07, 0.1, 2, 1, {.young = 1e5, .poisson = 0.3});
  const auto check = [&](auto model) {
    auto& chamber = model.actuator(0);
    const double rest = chamber.volume();
    chamber.set_pressure(8e3);
    CHECK(model.settle().converged);
    const double swollen = chamber.volume();

    chamber.set_pressure(0);
    model.settle();
    chamber.set_volume(swollen);
    CHECK(model.settle().converged);
    CHECK(std::abs(chamber.pressure() / 8e3 - 1) < 0.01);

    // By Boyle's law, this much gas in the rest volume comes to the same pressure.
    chamber.set_pressure(0);
    model.settle();
    chamber.seal({.pressure = (101'325 + 8e3) * swollen / rest - 101'325});
    CHECK(model.settle().converged);
    CHECK(std::abs(chamber.pressure() / 8e3 - 1) < 0.01);
    return swollen / rest - 1;
  };
  Full full{FullSpace(body)};
  full.add_actuator(cavities(body).at(0));
  CHECK(std::abs(check(train<Reduced>(body, cavities(body))) / check(full) - 1) < 0.05);
}

TEST_CASE("a pressure on open faces follows them") {
  const Body3 body = cantilever();
  const Indices faces = top_faces(body);
  Full full{FullSpace(body)};
  full.actuator(full.add_actuator(pressure_on(body, faces))).set_pressure(150);
  CHECK(full.settle({.residual = 1e-3}).converged);
  Point push = Point::Zero();
  for (const int face : faces) {
    push -= 150 * area_normal(full.surface(), face);
  }
  CHECK(push.x() < 0.1 * push.y());  // It has turned.
  CHECK((full.reaction().force - push).norm() < 0.01 * push.norm());
  CHECK_ERROR(full.actuator(0).set_volume(1), "open");
  CHECK_ERROR(cavity(body, faces), "open");
}

TEST_CASE("a cable by its length pulls as it does by its force, and goes slack") {
  const Body3 body = cantilever();
  Full full{FullSpace(body)};
  auto& tendon = full.actuator(full.add_actuator(cable_at(body, 0.007, 0)));
  tendon.set_force(15);
  CHECK(full.settle().converged);
  CHECK(full.reaction().force.norm() < 0.01 * 15);  // Both its ends are on the body.
  const Points<double, 3> bent = full.positions();
  const double length = tendon.length();

  tendon.set_length(0.25);
  full.settle();
  CHECK(tendon.force() == 0);
  tendon.set_stiffness(1e5);
  tendon.set_length(length - 15 * 0.2 / 1e5);
  CHECK(full.settle().converged);
  CHECK(std::abs(tendon.force() / 15 - 1) < 0.01);
  CHECK((full.positions() - bent).cwiseAbs().maxCoeff() < 1e-3);
}

TEST_CASE("inverse control reaches what can be reached, and owns up to the rest") {
  const Body3 body = cantilever();
  auto finger =
      train<Reduced>(body, {cable_at(body, 0.007, 0), cable_at(body, -0.004, 0.007), cable_at(body, -0.004, -0.007)});
  const int tip = vertex_near(body, {0.1, 0, 0});
  Reduced guide = finger;
  guide.actuator(0).set_force(9);
  guide.actuator(1).set_force(14);
  guide.settle();
  const Point target = detail::point(guide.positions(), tip);

  const Matrix<double> slopes = guide.sensitivity(tip);
  CHECK(detail::point(guide.positions(), tip) == target);
  guide.actuator(1).set_force(14.2);
  guide.settle({.tolerance = 1e-7});
  CHECK(((detail::point(guide.positions(), tip) - target) / 0.2 - slopes.col(1)).norm() < 0.03 * slopes.col(1).norm());

  CHECK(finger.reach(tip, target).reached);
  CHECK((detail::point(finger.positions(), tip) - target).norm() < 1e-3 * 0.2);
  Full full{FullSpace(body)};
  full.copy_loads(finger);
  full.settle();
  CHECK((detail::point(full.positions(), tip) - target).norm() < 0.01 * 0.2);

  const ReachReport report = finger.reach(tip, {0.3, 0, 0});
  CHECK(!report.reached);
  CHECK(std::abs(report.distance - 0.2) < 0.01);
}

TEST_CASE("a model keeps its actuators, and a state goes on bit for bit") {
  const Body3 body = cantilever();
  auto first = train<Reduced>(body, {cable_at(body, 0.007, 0), pressure_on(body, top_faces(body))});
  const test::TemporaryDirectory folder;
  save(first, folder.path() / "finger.safetensors");
  auto second = load<Reduced>(folder.path() / "finger.safetensors");
  REQUIRE(second.actuator_count() == 2);
  const auto play = [](Reduced& model) {
    model.actuator(0).set_force(3);
    model.actuator(1).set_pressure(20);
    for (int step = 0; step < 5; ++step) {
      model.step(1.0 / 240);
    }
  };
  play(first);
  second.restore_state(first.save_state());
  play(first);
  play(second);
  CHECK(first.positions() == second.positions());
}

TEST_CASE("actuators name bad input, and a burst loses nothing") {
  const Body3 body = cantilever();
  CHECK(cavities(body).empty());
  CHECK_ERROR(cable_at(body, 0.02, 0), "outside the body");
  CHECK_ERROR(cable_at(body, 0, 0).set_force(-1), "cable's force");
  CHECK_ERROR(cable_at(body, 0, 0).set_pressure(1), "no pressure");
  CHECK_ERROR(pressure_on(body, {0, 0}), "twice");
  CHECK_ERROR(pressure_on(body, {100'000}), "face 100000");
  CHECK_ERROR(cavity(body, detail::sequence(body.boundary().mesh.faces.rows())), "no cavity");

  const Body3 balloon = hollow_ball<3>(0.09, 0.1, 2, 1, {.young = 1e5});
  Full full{FullSpace(balloon)};
  CHECK_ERROR(full.add_actuator(cable_at(body, 0, 0)), "another mesh");
  CHECK_ERROR(full.reach(0, Point::Zero()), "no actuator");
  full.actuator(full.add_actuator(cavities(balloon).at(0))).set_pressure(1e5);
  CHECK_ERROR(full.settle(), "bursts");
  CHECK(full.positions() == balloon.rest());
}
