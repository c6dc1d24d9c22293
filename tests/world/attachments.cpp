// Pins on rigid bodies, ties, hands and tools.
#include "world/scenes.hpp"

using namespace supple;
using namespace supple::test::worlds;

TEST_CASE("a driven carrier feels the weight and the inertia of the body that hangs from it") {
  Stage world = with_gravity();
  const BodyId hook = world.add(Ball(0.01F), {.pose = at(0.2F, 0.05F, 0)});
  const BodyId load = world.add(hung_cube(), {.damping = 0});
  world.attach(load, hook);
  run(world, 60);
  CHECK((world.wrench(hook).force - Point(0, -g, 0)).norm() < 0.01 * g);
  CHECK(world.wrench(hook).torque.z() == near(0.2 * g, 0.01));
  CHECK(world.is_asleep(load));
  for (int step = 1; step <= 40; ++step) {
    world.move_to(hook, at(0.2F, 0.05F + 2 * std::pow(step * frame, 2.0F) / 2, 0));
    world.step(frame);
  }
  CHECK(-world.wrench(hook).force.y() == near(g + 2, 0.01));
  CHECK((world.wrench(load).force + world.wrench(hook).force).norm() < 1e-5);

  world.place(hook, at(5, 0, 0));
  CHECK(bounding_box(world.surface(load).vertices).center().isApprox(Point(4.8F, -0.05F, 0), 1e-5F));
}

TEST_CASE("a simulated carrier and its soft body move as one, however light either is") {
  const Point sides(0.1F, 0.01F, 0.1F);
  for (const float mass : {0.01F, 1.0F, 100.0F}) {
    CAPTURE(mass);
    Stage world;
    const BodyId plate = world.add(Slab(sides, 0), {.pose = at(0, 0.055F, 0), .body = solid_box(mass, sides)});
    const BodyId pad = world.add(hung_cube());
    world.attach(pad, plate);
    world.set_load(plate, {.force = {0, mass + 1, 0}});
    CHECK(run(world, 60) == 0);
    CHECK(world.bulk(plate).velocity.y() == near(1, 0.001));

    // The pad lands on a floor, and bears the plate.
    world.set_load(plate, {});
    world.place(plate, at(0, 0.11F, 0));
    world.set_options({.gravity = {0, -g / (mass + 1), 0}});
    const BodyId floor = world.add(Floor());
    run(world, 600);
    CHECK(-world.wrench(floor).force.y() == near(g, 0.01));
    CHECK(std::abs(world.wrench(plate).force.y() - g * mass / (mass + 1)) < 0.01 * g);
    // A bar of 10 kN/m bears all of the plate's weight, and on average half of its own.
    CHECK(0.105 - world.pose(plate).translation().y() == near(g * (mass + 0.5) / (mass + 1) / 1e4, 0.15));
  }
}

TEST_CASE("tied bodies both feel the tie, until it is undone") {
  Stage world = with_gravity();
  const BodyId upper = world.add(hung_cube(), {.damping = 5});
  const BodyId lower = world.add(cube(), {.pose = at(0, -0.1F, 0), .damping = 5});
  const BodyId bob =
      world.add(Ball(0.02F), {.pose = at(0, -0.17F, 0), .body = rigid_ball<float, 3>(0.2F, 0.02F), .damping = 5});
  CHECK(world.tie(upper, lower) == world.options().points);
  CHECK(world.tie(bob, lower, Points<float, 3>{{0, -0.15F, 0}}) == 1);
  CHECK(run(world, 90) == 0);
  CHECK(-world.simulator(upper).reaction().force.y() == near(2.2 * g, 0.01));
  CHECK(-world.wrench(upper).force.y() == near(1.2 * g, 0.01));
  // A bar of 20 cm sags by rho g L^2 / 2E under its own weight, and by F L / (E A) under the bob's.
  CHECK((-0.15 - bounding_box(world.surface(lower).vertices).min().y()) > 0.9 * (1.96e-3 + 0.39e-3));
  CHECK(world.bulk(lower).centre.y() > -0.103);
  world.untie(upper, lower);
  run(world, 30);
  CHECK(world.bulk(lower).centre.y() < -0.4);
  CHECK((world.bulk(bob).centre - world.bulk(lower).centre).norm() == near(0.07, 0.002));
}

TEST_CASE("a ray finds the nearest body, and a hand picks it up and throws it") {
  Stage world = with_gravity();
  const BodyId floor = world.add(Floor(), {.filter = {.groups = 2}});
  const BodyId toy = world.add(cube(), {.pose = at(0, 0.05F, 0)});
  const BodyId stone = world.add(Ball(0.05F), {.pose = at(1, 0.05F, 0), .body = rigid_ball<float, 3>(2, 0.05F)});
  const auto side = world.cast_ray({-1, 0.05F, 0}, {2, 0, 0});
  REQUIRE(side);
  CHECK((side->body == toy && side->normal.isApprox(-Point::UnitX())));
  CHECK(side->distance == doctest::Approx(0.95));
  CHECK(world.cast_ray({0.5F, 0.08F, 0}, {1, 0, 0})->distance == doctest::Approx(0.46));
  CHECK(world.cast_ray({0, 1, 0}, {0, -1, 0}, 2)->body == floor);
  CHECK(world.cast_ray({0, 1, 1}, {1000, -1, 0})->place.x() == doctest::Approx(1000));
  CHECK_FALSE(world.cast_ray({0, 1, 0}, {0, 1, 0}));
  CHECK_FALSE(world.cast_ray({0, 1, 0}, {1, 0, 0}));

  run(world, 60);
  for (const BodyId body : {toy, stone}) {
    const auto hit = world.cast_ray({body == toy ? 0.0F : 1.0F, 1, 0}, {0, -1, 0});
    REQUIRE((hit && hit->body == body && world.is_asleep(body)));
    const BodyId hand = world.pick(*hit);
    for (int step = 1; step <= 60; ++step) {
      world.move_to(hand, Placing(Eigen::Translation3f(hit->place + Point(0, step * frame, 0))));
      world.step(frame);
    }
    CHECK(-world.wrench(hand).force.y() == near(g * world.bulk(body).mass, 0.01));
    world.remove(hand);
    world.step(frame);
    CHECK(world.bulk(body).velocity.y() == near(1 - g * frame, 0.01));
  }
}

TEST_CASE("a tool is served by the method's own contact, while the world's serves the rest") {
  Method alone = hung_cube();
  Ball tip(0.01F);
  tip.move_to(Point(0, -0.061F, 0));
  alone.add_collider(tip, {.friction = 0.5});
  Stage world;
  const BodyId tool = world.add(tip);
  const BodyId pad = world.add(alone, {.damping = 1, .tools = {tool}});
  for (int step = 1; step <= 60; ++step) {
    const Placing pose = at(0, -0.061F + 0.005F * std::min(1.0F, step / 20.0F), 0);
    alone.collider(0).move_to(pose);
    alone.step(frame);
    world.move_to(tool, pose);
    world.step(frame);
  }
  CHECK(world.wrench(tool).force.y() / alone.force(0).y() == near(1, 0.02));
  CHECK(world.simulator(pad).contact_points().size() > 10);
  world.remove(tool);
  CHECK(world.simulator(pad).collider_count() == 0);
  CHECK(run(world, 3) == 0);
}
