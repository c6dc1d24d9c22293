// The damping of the material, against closed forms.
#include "simulator/everyday.hpp"
#include "supple/geometry/tetrahedralize.hpp"
#include "support/errors.hpp"

namespace supple::test::everyday {

TEST_CASE_TEMPLATE("a viscous column creeps with the time constant viscosity / mu", Method, Full, Linear, Modes,
                   Compliant) {
  // With mu = 5e5 Pa that is 0.1 s, in which inertia plays no part.
  const auto body = make_body(shapes::jelly<float>(384), {.young = 1e6F, .poisson = 0, .viscosity = 5e4F});
  auto simulator = in_flight<Method>(body);
  Method settled = simulator;
  settled.settle();
  Bdf2<float> integrator({.damping = 0});
  for (int step = 0; step < 50; ++step) {
    simulator.step(0.002F, integrator);
  }
  const double share = (simulator.positions() - body.rest()).norm() / (settled.positions() - body.rest()).norm();
  CHECK(share == doctest::Approx(1 - std::exp(-1.0)).epsilon(0.01).scale(0));
  CHECK_ERROR(body.with_materials({{.viscosity = -1}}), "the viscosity");
}

TEST_CASE_TEMPLATE("with viscosity, the step does not decide how a ball bounces or rolls", Method, Full, Compliant) {
  const auto ball =
      make_body(tetrahedralize(shapes::sphere<float>(0.05F, 8), {.cells = 1000}).mesh, {.viscosity = 30}, {});
  const auto ready = [&] {
    auto simulator = on_floor<Method>(ball, 0.5);
    simulator.place(turned(0, Point::UnitY(), {0, 0.05F, 0}));
    return simulator;
  }();
  const auto reach = [&](const Twist<float, 3>& twist, int axis, int rate) {
    Method simulator = ready;
    simulator.set_velocity(twist);
    Bdf2<float> integrator({.damping = 0});
    double farthest = 0;
    for (int step = 0; step < rate / 4; ++step) {
      simulator.step(1.0F / static_cast<float>(rate), integrator);
      farthest = std::max(farthest, simulator.bulk().centre(axis) - ready.bulk().centre(axis));
    }
    return farthest;
  };
  // As if dropped from 10 cm.
  const Twist<float, 3> falling{.linear = {0, -1.4F, 0}};
  const double height = reach(falling, 1, 960);
  CHECK(height > 0.01);
  CHECK(height < 0.1);
  CHECK(reach(falling, 1, 240) == doctest::Approx(height).epsilon(0.1).scale(0));

  const Twist<float, 3> rolling{.linear = {0.5F, 0, 0}, .angular = {0, 0, -10}};
  CHECK(reach(rolling, 0, 240) == doctest::Approx(reach(rolling, 0, 960)).epsilon(0.1).scale(0));
}

}  // namespace supple::test::everyday
