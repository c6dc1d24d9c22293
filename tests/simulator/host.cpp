// What a host program does to a body between steps, and reads from it.
#include "simulator/everyday.hpp"
#include "support/errors.hpp"

namespace supple::test::everyday {

TEST_CASE_TEMPLATE("a loose body is placed and thrown rigidly", Method, Full, Linear, Modes) {
  auto simulator = in_flight<Method>(cube(1e10F, 384));
  const Pose<float, 3> pose = turned(2, {1, 2, 3}, {4, 5, 6});
  simulator.place(pose);
  const Points<float, 3> placed = (pose * simulator.body().rest().transpose()).transpose();
  CHECK((simulator.positions() - placed).cwiseAbs().maxCoeff() < 1e-5);
  CHECK((simulator.bulk().centre - centre(simulator)).norm() < 1e-5);

  simulator.set_gravity(Point::Zero());
  simulator.integrator() = BackwardEuler<float>({.damping = 0});
  simulator.set_velocity({.linear = {1, 2, 0}, .angular = {0, 0, 3}});
  CHECK(simulator.energies().kinetic == doctest::Approx(2.5 + 9.0 / 1200).epsilon(1e-3));
  CHECK(run(simulator, 100, 1e-3F) == 0);
  // A cube turns evenly about any axis.
  const Point middle = pose * Point(0, 0.05F, 0);
  const Pose<float, 3> moved =
      turned(0.3F, Point::UnitZ(), middle + Point(0.1F, 0.2F, 0)) * Eigen::Translation3f(-middle);
  CHECK((simulator.positions() - (moved * placed.transpose()).transpose()).cwiseAbs().maxCoeff() < 1e-4);

  auto pinned = in_flight<Method>(make_body(shapes::jelly<float>(384)));
  CHECK_ERROR(pinned.place(pose), "the body is pinned");
  CHECK_ERROR(pinned.set_velocity({}), "the body is pinned");
}

TEST_CASE_TEMPLATE("the pins' reactions balance the loads on a beam", Method, Full, Linear, Modes, Compliant) {
  const auto mesh = shapes::block<float, 3>({0.4F, 0.05F, 0.05F}, {16, 2, 2});
  Indices left;
  Indices right;
  for (int vertex = 0; vertex < mesh.vertices.rows(); ++vertex) {
    if (std::abs(mesh.vertices(vertex, 0)) > 0.17F) {
      (mesh.vertices(vertex, 0) < 0 ? left : right).push_back(vertex);
    }
  }
  const auto body = make_body(mesh, {.young = 1e9F}, left);
  auto cantilever = in_flight<Method>(body);
  for (const float angle : {0.0F, 0.5F}) {
    cantilever.move_pins(turned(angle, Point::UnitY(), {angle, 0, 0}));
    run(cantilever, 10);
    // The beam weighs 1 kg, and its centre is 0.1875 m from the middle of the pins.
    const Point arm = turned(angle, Point::UnitY()) * Point(0.1875F, 0, 0);
    CHECK((cantilever.reaction().force - Point(0, -g, 0)).norm() < 0.01 * g);
    CHECK((cantilever.reaction().torque - arm.cross(Point(0, -g, 0))).norm() < 0.01 * g * 0.1875);
  }

  auto bridge = in_flight<Method>(body.with_pin_groups({left, right}));
  run(bridge, 10);
  CHECK((bridge.reaction(0).force + bridge.reaction(1).force - Point(0, -g, 0)).norm() < 0.01 * g);
  CHECK(bridge.reaction(1).force.y() == doctest::Approx(-g / 2).epsilon(0.05).scale(0));
  CHECK_ERROR(bridge.reaction(2), "no group of pins 2");
}

TEST_CASE_TEMPLATE("pinned vertices feel no collider", Method, Full, Linear, Compliant) {
  auto simulator = on_floor<Method>(make_body(shapes::jelly<float>(384)), 0.5);
  simulator.collider(0).move_to(Point(0, 0.005F, 0));
  run(simulator, 3);
  CHECK(simulator.force(0).isZero(0));
  CHECK(simulator.touches().empty());
}

TEST_CASE("a collider that is made inside the body and then moved away leaves no trace") {
  const Bgbc<float, 3> handles(make_body(shapes::block<float, 3>(Point::Constant(0.1F), {4, 4, 4})));
  Compliant simulator(handles, {Sphere<float, 3>(0.06F)}, make_correction<Compliant::CorrectionType>(handles));
  simulator.collider(0).move_to(Point(0, 0.2F, 0));
  simulator.step(frame);
  CHECK(simulator.force(0).isZero(0));
  CHECK((simulator.positions() - handles.body().rest()).norm() < 1e-6);
}

TEST_CASE("a reference to a collider holds through steps and restored states") {
  auto simulator = on_floor<Linear>(cube(2e4F, 384));
  const Obstacle* const floor = &simulator.collider(0);
  const Archive state = simulator.save_state();
  run(simulator, 2);
  simulator.restore_state(state);
  simulator.place(turned(1, Point::UnitY()));
  CHECK(&simulator.collider(0) == floor);
}

TEST_CASE("a simulated collider far from the origin falls at 10 kHz") {
  auto simulator = in_flight<Linear>(cube(2e4F, 384));
  Sphere<float, 3> ball(0.02F);
  ball.move_to(Point::Constant(100));
  simulator.add_collider(ball, {.body = rigid_ball<float, 3>(0.1F, 0.02F)});
  simulator.integrator() = BackwardEuler<float>({.damping = 0});
  run(simulator, 100, 1e-4F);
  CHECK(simulator.velocity(0).linear.y() == doctest::Approx(-g / 100).epsilon(1e-3).scale(0));
}

}  // namespace supple::test::everyday
