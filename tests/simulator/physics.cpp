// Full space and subspaces in the plane, against the closed forms of mechanics.
#include <doctest/doctest.h>

#include <numbers>

#include "simulator/plane.hpp"
#include "supple/integrator/bdf2.hpp"
#include "supple/io/safetensors.hpp"
#include "supple/subspace/modal.hpp"
#include "support/errors.hpp"

using namespace supple;
using namespace supple::test;

namespace {

const auto square = shapes::jelly<double, 2>(128);

/// Of the vertices' lumped masses.
Vec2 momentum(const Planar<Full2>& simulator) {
  const auto velocities =
      Points<double, 2>::Map(simulator.motion().velocity.data(), simulator.body().vertex_count(), 2);
  return velocities.transpose().lazyProduct(simulator.body().masses());
}

}  // namespace

TEST_CASE_TEMPLATE("a block sticks below the friction angle, and above it slides as Coulomb says", S, Full2, Handles2) {
  const auto body = make_body(shapes::block<double, 2>({0.2, 0.05}, {12, 3}), {.young = 1e6}, {});
  const auto acceleration = [&](double slope) {
    Planar<S> simulator(S{body}, {Plane<double, 2>()}, {}, {.friction = 0.5});
    simulator.collider(0).move_to(Vec2(0, -0.025));
    simulator.integrator() = BackwardEuler<double>({.damping = 0, .max_iterations = 50, .tolerance = 1e-8});
    const auto run = [&] {
      for (int step = 0; step < 50; ++step) {
        simulator.step(0.005);
      }
      return simulator.positions().col(0).mean();
    };
    simulator.set_gravity({0, -10});
    run();
    simulator.set_gravity({10 * slope, -10});
    const std::array places{run(), run(), run()};
    CHECK((slope > 0.5 || std::abs(places[2] - places[1]) < 1e-6));
    return (places[2] - 2 * places[1] + places[0]) / (0.25 * 0.25);
  };
  CHECK(std::abs(acceleration(0.47)) < 1e-4);
  CHECK(std::abs(acceleration(0.53) - 0.3) < 0.003);
  CHECK(std::abs(acceleration(0.8) - 3) < 0.03);
}

TEST_CASE("a free body and a rigid ball keep their momentum through a rough collision") {
  Planar<Full2> simulator(Full2(make_body(square, {}, {})));
  simulator.integrator() = BackwardEuler<double>({.damping = 0, .max_iterations = 50, .tolerance = 1e-9});
  Sphere<double, 2> ball(0.03);
  ball.move_to(Vec2(-0.085, 0.07));
  simulator.add_collider(ball, {.friction = 0.5, .body = rigid_ball<double, 2>(5, 0.03)});
  simulator.set_velocity(0, {.linear = {0.5, 0.1}});
  for (int step = 0; step < 150; ++step) {
    simulator.step(0.001);
    CHECK((momentum(simulator) + 5 * simulator.velocity(0).linear - Vec2(2.5, 0.5)).norm() < 1e-5);
  }
  CHECK(momentum(simulator).x() > 1.5);
  CHECK(std::abs(simulator.velocity(0).angular(0)) > 0.1);

  const auto cross = [](const Vec2& a, const Vec2& b) { return a.x() * b.y() - a.y() * b.x(); };
  double angular = 5 * cross(simulator.collider(0).pose().translation(), simulator.velocity(0).linear) +
                   2.5 * 0.03 * 0.03 * simulator.velocity(0).angular(0);
  const Points<double, 2> positions = simulator.positions();
  for (const int vertex : all_vertices(simulator.body())) {
    angular += simulator.body().masses()(vertex) *
               cross(detail::point(positions, vertex), detail::point<2>(simulator.motion().velocity, vertex));
  }
  CHECK(std::abs(angular / cross({-0.085, 0.07}, {2.5, 0.5}) - 1) < 0.01);
}

TEST_CASE_TEMPLATE("a simulated ball comes to rest on its weight", S, Full2, Handles2) {
  Planar<S> simulator{S(make_body(square, {.young = 2e5}))};
  simulator.integrator() = BackwardEuler<double>({.damping = 30, .max_iterations = 50, .tolerance = 1e-7});
  RoundedBox<double, 2> box({0.05, 0.02}, 0.005);
  box.move_to(Vec2(0, 0.12));
  simulator.add_collider(box, {.friction = 1, .body = rigid_ball<double, 2>(3, 0.02)});
  simulator.set_gravity({0, -10});
  for (int step = 0; step < 150; ++step) {
    simulator.step(0.01);
  }
  CHECK((simulator.force(0) - Vec2(0, 30)).norm() < 0.03);
  CHECK(std::abs(simulator.wrench(0).torque(0)) < 1e-4);
}

TEST_CASE("a swaying body converges at order 1 with backward Euler, and at order 2 with Bdf2") {
  const Handles2 subspace(make_body(square), {.handle_count = 2});
  const auto order = [&](auto integrator) {
    const auto result = [&](int steps) {
      Planar<Handles2> simulator(subspace);
      simulator.set_gravity({10, 0});
      for (int step = 0; step < steps; ++step) {
        simulator.step(0.05 / steps, integrator);
      }
      return simulator.positions();
    };
    return std::log2((result(200) - result(400)).norm() / (result(400) - result(800)).norm());
  };
  const ImplicitOptions tight{.max_iterations = 50, .tolerance = 1e-12};
  CHECK(std::abs(order(BackwardEuler<double>(tight)) - 1) < 0.1);
  CHECK(std::abs(order(Bdf2<double>(tight)) - 2) < 0.1);
}

TEST_CASE("the same scene in millimetres and in metres gives the same motion") {
  const auto result = [](double unit) -> Points<double, 2> {
    VolumeMesh<double, 2> mesh = square;
    mesh.vertices *= unit;
    Planar<Handles2> simulator(Handles2(make_body(mesh, {.young = 2e4 / unit, .density = 1000 / std::pow(unit, 3)})),
                               {Sphere<double, 2>(0.03 * unit)}, {}, {.friction = 0.4});
    simulator.set_gravity({0, -9.81 * unit});
    for (int step = 0; step < 30; ++step) {
      simulator.collider(0).move_to(Vec2(0.001 * step * unit, (0.131 - 0.001 * step) * unit));
      simulator.step(0.01);
    }
    return (simulator.positions() - mesh.vertices) / unit;
  };
  CHECK(result(1).cwiseAbs().maxCoeff() > 0.01);
  CHECK((result(1000) - result(1)).cwiseAbs().maxCoeff() < 1e-7);
}

TEST_CASE("modal derivatives let a beam bend as far as the full model does") {
  const auto beam = shapes::block<double, 2>({0.1, 1}, {2, 20});
  const auto body = make_body(beam, {.young = 3e6}, base_vertices(beam, 0));
  const auto bent = [](const auto& subspace) -> Points<double, 2> {
    Planar<std::remove_cvref_t<decltype(subspace)>> simulator(subspace);
    simulator.set_gravity({10, 0});
    simulator.settle();
    return simulator.positions() - subspace.body().rest();
  };
  const Points<double, 2> full = bent(Full2(body));
  CHECK(full.maxCoeff() > 0.2);
  CHECK((bent(Modal<double, 2>(body, {.count = 3})) - full).norm() > 0.4 * full.norm());
  CHECK((bent(Modal<double, 2>(body, {.count = 6, .derivatives = 4})) - full).norm() < 0.1 * full.norm());
}

TEST_CASE("a bone stays rigid through a full turn") {
  const auto body = make_body(square, {}, {});
  const Indices bone = base_vertices(square, 0.3);
  Planar<Handles2> simulator(Handles2(body, {.handles = {.points = {76}, .bones = {bone}}}));
  const Points<double, 2> rest = select(body.rest(), bone);
  for (int step = 1; step <= 100; ++step) {
    const Eigen::Rotation2Dd turn(2 * std::numbers::pi * step / 100);
    for (const int vertex : {bone.front(), bone.back()}) {
      simulator.loads().set_spring(vertex, turn * detail::point(body.rest(), vertex), 1e7);
    }
    simulator.step(0.02);
    const Points<double, 2> now = select(simulator.positions(), bone);
    CHECK((now - rest * turn.matrix().transpose()).norm() < 1e-3);
    CHECK(std::abs((now.row(0) - now.row(12)).norm() - (rest.row(0) - rest.row(12)).norm()) < 1e-12);
  }
}

TEST_CASE("self-contact keeps the arms of a fork from passing through each other") {
  VolumeMesh<double, 2> fork = shapes::block<double, 2>({0.1, 0.2}, {5, 10});
  Indices kept;
  for (int cell = 0; cell < fork.cells.rows(); ++cell) {
    if (const Vec2 centre = centroid(fork.vertices, fork.cells, cell);
        std::abs(centre.x()) > 0.01 || centre.y() < -0.06) {
      kept.push_back(cell);
    }
  }
  fork.cells = fork.cells(kept, Eigen::indexing::all).eval();
  const auto gap = [&](bool self_contact) {
    Planar<Full2> simulator{Full2(make_body(fork))};
    simulator.set_self_contact(self_contact);
    simulator.integrator() = BackwardEuler<double>({.damping = 50, .max_iterations = 50});
    simulator.loads().set_force(60, {15, 0});
    simulator.loads().set_force(65, {-15, 0});
    for (int step = 0; step < 150; ++step) {
      simulator.step(0.02);
    }
    return simulator.positions()(63, 0) - simulator.positions()(62, 0);
  };
  CHECK(gap(false) < -0.01);
  CHECK(std::abs(gap(true)) < 1e-3);
}

TEST_CASE_TEMPLATE("a bar stretches by Hooke's law: under forces, between moved pins, and with two materials in series",
                   S, Full2, Handles2) {
  const auto bar = shapes::block<double, 2>({0.1, 1}, {1, 10});
  const auto body = make_body(bar, {.young = 1e6, .poisson = 0}, {0, 1});
  Planar<S> pulled{S(body)};
  pulled.loads().set_force(20, {0, 5});
  pulled.loads().set_force(21, {0, 5});
  pulled.settle({.tolerance = 1e-10});
  CHECK(std::abs(pulled.positions()(20, 1) - 0.5001) < 1e-7);
  CHECK(std::abs(pulled.stresses()[9](1, 1) - 100) < 0.1);
  CHECK(std::abs(pulled.strains()[9](1, 1) - 1e-4) < 1e-7);
  CHECK(pulled.normals().row(10).isApprox(Vec2(-1, 0).transpose(), 1e-4));
  pulled.loads().clear();
  pulled.settle({.tolerance = 1e-10});
  CHECK((pulled.positions() - body.rest()).norm() < 1e-9);
  CHECK_ERROR(pulled.loads().set_force(22, {0, 1}), "vertex 22");

  std::vector<Material<double>> materials(20, {.young = 1e6, .poisson = 0});
  std::fill_n(materials.begin(), 10, Material<double>{.young = 3e6, .poisson = 0});
  Planar<S> held{S(body.with_materials(materials).with_pin_groups({{0, 1}, {20, 21}}))};
  held.move_pins(Pose<double, 2>(Eigen::Translation2d(0, 4e-4)), 1);
  held.settle({.tolerance = 1e-10});
  CHECK(std::abs(held.positions()(10, 1) - 1e-4) < 1e-7);
  CHECK_ERROR(held.move_pins(Pose<double, 2>::Identity(), 2), "no group of pins 2");
}

TEST_CASE("a saved state resumes bit for bit, and colliders come and go between steps") {
  Planar<Handles2> simulator(Handles2(make_body(square)), {Plane<double, 2>()}, {}, {.friction = 0.6});
  simulator.collider(0).move_to(Vec2(0, -1));
  RoundedBox<double, 2> box({0.05, 0.02}, 0.005);
  box.move_to(Vec2(0.01, 0.112));
  CHECK(simulator.add_collider(box, {.body = rigid_ball<double, 2>(3, 0.02)}) == 1);
  simulator.set_gravity({1, -10});
  Planar<Handles2> resumed = simulator;
  Bdf2<double> integrator;
  const auto run = [&](Planar<Handles2>& running) {
    for (int step = 0; step < 20; ++step) {
      running.step(0.01, integrator);
    }
  };
  run(simulator);
  const Archive saved = detail::decode_safetensors(detail::encode_safetensors(simulator.save_state()));
  resumed.restore_state(saved);
  const double* const view = resumed.surface().vertices.data();
  run(simulator);
  run(resumed);
  CHECK(resumed.force(1).y() > 10);
  CHECK(resumed.motion().state == simulator.motion().state);
  CHECK(resumed.surface().vertices.data() == view);

  resumed.remove_collider(0);
  CHECK_ERROR(resumed.restore_state(saved), "the state has 2 colliders, but the simulator has 1");
  CHECK_ERROR(resumed.restore_state({}), "not a supple state");
  run(simulator);
  run(resumed);
  CHECK((resumed.force(0) - simulator.force(1)).norm() < 0.05 * simulator.force(1).norm());
  resumed.remove_collider(0);
  run(resumed);
  CHECK(resumed.touches().empty());
  CHECK(resumed.motion().state.size() == resumed.subspace().size());
  CHECK_ERROR(simulator.velocity(0), "collider 0 is not simulated");
}
