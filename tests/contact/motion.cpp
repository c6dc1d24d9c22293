// Bodies that land, tools that are thrown, and colliders that are thin.
#include "contact/scenes.hpp"
#include "support/errors.hpp"
#include "support/temporary.hpp"

namespace supple::test::touching {
namespace {

constexpr float g = 9.81F;

/// Throws a body down at a plate of 1 mm, and returns the lowest that its surface gets over the plate's top.
template <class Simulator>
float lowest_on_plate(Simulator simulator, float speed, float angle) {
  simulator.add_collider(placed(Slab({2, 0.001F, 2}, 0), {0, -0.0005F, 0}), {.friction = 0.3});
  simulator.set_gravity({0, -g, 0});
  simulator.place(pose_at({0, 0.2F, 0}, angle));
  simulator.set_velocity({{0.1F * speed, -speed, 0}});
  float lowest = 1;
  for (int step = 0; step < 14; ++step) {
    simulator.step(frame);
    lowest = std::min(lowest, simulator.surface().vertices.col(1).minCoeff());
  }
  return lowest;
}

}  // namespace

TEST_CASE("a body that lands comes to rest, and the floor carries its weight") {
  for (const float young : {2e4F, 1e8F}) {
    auto simulator = train<Method>(small_cube(young));
    simulator.add_collider(Plane<float, 3>(), {.friction = 0.5});
    simulator.set_gravity({0, -g, 0});
    simulator.place(pose_at({0, 0.06F, 0}, 0.3F));
    const double energy = simulator.energies().total();
    for (int step = 0; step < 150; ++step) {
      simulator.step(frame);
      CHECK(simulator.energies().total() < energy);
    }
    CHECK(std::abs(-simulator.force(0).y() / (0.125 * g) - 1) < 0.01);
    CHECK(std::abs(simulator.surface().vertices.col(1).minCoeff()) < 5e-5);
    CHECK(simulator.contact_points().size() <= 80);
  }
}

TEST_CASE("by default nothing drags on a flight") {
  auto simulator = train<Method>(small_cube());
  simulator.set_velocity({{1, 0, 0}});
  for (int step = 0; step < 30; ++step) {
    simulator.step(frame);
  }
  CHECK(std::abs(simulator.bulk().centre.x() - 0.5) < 1e-4);
}

TEST_CASE("a body at 10 m/s does not pass a plate of 1 mm") {
  const auto multiscale = train<Method>(small_cube(1e6F));
  const Simulator<FullSpace<float, 3>, StableNeoHookean, BackwardEuler<float>, Tool, NoCorrection> swept(
      FullSpace<float, 3>(small_cube(1e6F)), {}, {}, {.sweep = true});
  for (const float angle : {0.0F, 0.6F}) {
    for (const float speed : {1.0F, 10.0F}) {
      CHECK(lowest_on_plate(multiscale, speed, angle) > -0.001);
      CHECK(lowest_on_plate(swept, speed, angle) > -0.001);
    }
  }
}

TEST_CASE("a rigid ball that is thrown at a soft body comes back, no faster") {
  for (const float speed : {3.0F, 10.0F}) {
    Method simulator = prepared_layer();
    simulator.add_collider(placed(Ball(0.02F), {0.004F, 0.1F, 0}),
                           {.friction = 0.3, .body = rigid_ball<float, 3>(0.02F, 0.02F)});
    simulator.set_velocity(0, {{0, -speed, 0}});
    for (int step = 0; step < 12; ++step) {
      simulator.step(frame);
    }
    CHECK(simulator.collider(0).pose().translation().y() > 0.02);
    CHECK(simulator.velocity(0).linear.norm() < speed);
  }
}

TEST_CASE("a tool that is moved through a body dents it, and one that is teleported past it does not") {
  for (const bool teleported : {false, true}) {
    Method simulator = prepared_layer();
    simulator.add_collider(placed(Slab({0.01F, 0.001F, 0.01F}, 0), {0, 0.1F, 0}));
    simulator.step(frame);
    const Pose<float, 3> inside = pose_at({0, -0.012F, 0});
    if (teleported) {
      simulator.teleport(0, inside);
    } else {
      simulator.collider(0).move_to(inside);
    }
    simulator.settle();
    // A square punch of side s takes 1.15 E* s times its depth on a half-space, and more on a layer.
    const double ratio = simulator.force(0).y() / (1.15 * plane_modulus * 0.01 * 0.0125);
    CHECK((teleported ? ratio == 0 : ratio > 0.9 && ratio < 1.3));
  }
}

TEST_CASE("points that persist give the same force for less work, and miss no collider that arrives") {
  const Body<float, 3> body = make_body(shapes::jelly<float>(3000));
  auto fresh = train<Method>(body);
  const TemporaryDirectory folder;
  save(train<Method>(body, {.multiscale = {.persistence = 0.1}}), folder / "jelly.safetensors");
  auto kept = load<Method>(folder / "jelly.safetensors");
  std::array<double, 2> work{};
  for (int step = 0; step < 400; ++step) {
    const float time = 1e-3F * static_cast<float>(step);
    for (int k = 0; Method* const simulator : {&fresh, &kept}) {
      if (step == 0) {
        simulator->add_collider(placed(Ball(0.015F), {0, 0.115F, 0}), {.friction = 0.4});
        simulator->add_collider(placed(Slab({0.001F, 0.01F, 0.01F}, 0), {0.07F, 0.06F, 0}));
      }
      simulator->collider(0).move_to(pose_at({0.04F * time, 0.115F - 0.05F * std::min(time, 0.15F), 0}, time));
      simulator->collider(1).move_to(Point(step < 300 ? 0.07F : 0.045F, 0.06F, 0));
      work.at(k++) += simulator->advance(1e-3F).work;
    }
    // The spots' own ripple is a few percent.
    for (Index number = 0; number < 2 && step >= 100; ++number) {
      CHECK((kept.force(number) - fresh.force(number)).norm() <= 0.05 * fresh.force(number).norm());
    }
  }
  CHECK(kept.force(1).x() > 0);
  CHECK(work[1] < 0.85 * work[0]);
  CHECK_ERROR(train<Method>(body, {.multiscale = {.persistence = 1}}), "persistence");
}

TEST_CASE("a collider that starts inside a loose body comes out gently") {
  auto simulator = train<Method>(small_cube(1e6F));
  simulator.add_collider(placed(Ball(0.02F), {0, 0.035F, 0}));
  for (int step = 0; step < 60; ++step) {
    simulator.step(frame);
    // It leaves at half the body's size in a second, and may bounce off that.
    CHECK(simulator.bulk().velocity.norm() < 0.05);
  }
  CHECK(simulator.bulk().centre.y() < -0.01);
}

TEST_CASE("a skin that is finer than the mesh is what rests on the floor") {
  // Its faces bulge by 2 mm beyond the cube that carries it.
  auto simulator = train<Method>(small_cube(1e6F));
  SurfaceMesh<float, 3> skin = subdivided(simulator.body().boundary().mesh, 0.004);
  for (Index i = 0; i < skin.vertices.rows(); ++i) {
    skin.vertices.row(i) *= 1 + 0.08F * (0.0433F - skin.vertices.row(i).norm()) / 0.0183F;
  }
  simulator.set_skin(skin);
  simulator.add_collider(placed(Plane<float, 3>(), {0, -0.028F, 0}), {.friction = 0.5});
  simulator.set_gravity({0, -g, 0});
  for (int step = 0; step < 20; ++step) {
    simulator.step(frame);
  }
  CHECK(simulator.skin().faces == skin.faces);
  CHECK(std::abs(simulator.skin().vertices.col(1).minCoeff() + 0.028) < 5e-5);
  CHECK(simulator.surface().vertices.col(1).minCoeff() > -0.027);
}

TEST_CASE(
    "under the sweep, a plate that is thinner than the contact is soft does not pass the ground truth's vertices") {
  const auto body = make_body(shapes::jelly<float>(750));
  const auto force = [&](float thickness, bool sweep) {
    const Press<float, 3> press{pose_at({0, 0.1F + thickness / 2, 0}), {0, -1, 0}, {0.01F}};
    float found = 0;
    solve_trials(
        body, StableNeoHookean(), std::vector{Slab(Point(0.3F, thickness, 0.3F), 0)},
        Basis<float, 3>(Matrix<float>(body.vertex_count(), 0), Layout::weights), 1,
        [&](Index /*k*/) { return Trial<float, 3>{press}; },
        [&](const Equilibrium<float, 3>& one) { found = one.force.y(); }, {.contact = {.sweep = sweep}});
    return found;
  };
  CHECK(force(1e-5F, false) < force(0.05F, false) / 2);
  CHECK(std::abs(force(1e-5F, true) / force(0.05F, false) - 1) < 0.01);
}

}  // namespace supple::test::touching
