// Steps that are too long for what happens in them.
#include "world/scenes.hpp"

using namespace supple;
using namespace supple::test::worlds;

TEST_CASE("a stiff body that is set spinning by a blow gains no energy") {
  const auto mesh = shapes::block<float, 3>({0.1F, 0.01F, 0.01F}, {12, 2, 2});
  const Body<float, 3> body = make_body(mesh, {.young = 1e9F}, {});
  for (const AnySimulator<float, 3>& rod :
       {AnySimulator<float, 3>(LinearSubspace<float, 3>(Bgbc(body))), AnySimulator<float, 3>(train<Method>(body))}) {
    Stage world;
    const BodyId struck = world.add(rod);
    const BodyId shot = world.add(Ball(0.02F), {.pose = at(0.045F, 0.08F, 0),
                                                .body = rigid_ball<float, 3>(0.2F, 0.02F),
                                                .velocity = Twist<float, 3>{{0, -2, 0}}});
    const double energy = world.energies().total();
    for (int step = 0; step < 12; ++step) {
      world.step(frame);
      CHECK(world.energies().total() < energy * (1 + 1e-5));
    }
    const Bulk<3> bulk = world.bulk(struck);
    CHECK(bulk.mass * bulk.velocity.y() + 0.2 * world.bulk(shot).velocity.y() == near(-0.4, 1e-4));
    CHECK(bulk.velocity.y() < -0.3);
  }
}

TEST_CASE("a rolling body gains no energy, and the floor's mean force accounts for its momentum") {
  const auto stiff = train<Method>(make_body(ball().body().mesh(), {.young = 1e9F}, {}));
  Stage world = with_gravity(0);
  const BodyId floor = world.add(Floor());
  const BodyId roller =
      world.add(stiff, {.pose = at(0, 0.05F, 0), .velocity = Twist<float, 3>{{2, 0, 0}, {0, 0, -20}}});
  const double energy = world.energies().total();
  const double mass = world.bulk(roller).mass;
  double least = energy;
  for (int step = 0; step < 120; ++step) {
    const Vector<double, 3> before = world.bulk(roller).velocity;
    world.step(frame);
    const Vector<double, 3> force = -world.wrench(floor).force.cast<double>() - mass * g * Vector<double, 3>::UnitY();
    CHECK((world.bulk(roller).velocity - before - force * frame / mass).norm() < 2e-4);
    least = std::min(least, world.energies().total());
    CHECK(world.energies().total() < least + 1e-3 * energy);
  }
}

TEST_CASE("what is driven arrives, when a step is split") {
  Stage world;
  const BodyId paddle = world.add(Slab({0.4F, 0.02F, 0.4F}, 0), {.pose = at(0, -0.11F, 0), .friction = 0});
  const BodyId pad = world.add(hung_cube());
  world.simulator(pad).move_pins(at(0, -0.001F, 0));
  world.move_to(paddle, at(0, -0.058F, 0));
  run(world, 5);
  world.simulator(pad).move_pins(at(-0.03F, -0.001F, 0, 0.1F, Point::UnitY()));
  world.move_to(paddle, at(0.06F, -0.058F, 0, 0.2F, Point::UnitY()));
  world.step(frame);
  CHECK(world.pose(paddle).isApprox(at(0.06F, -0.058F, 0, 0.2F, Point::UnitY())));
  const int pin = hung_cube().body().pinned()[0];
  const Point rest = hung_cube().body().rest().row(pin);
  CHECK(
      (Point(world.simulator(pad).positions().row(pin)) - at(-0.03F, -0.001F, 0, 0.1F, Point::UnitY()) * rest).norm() <
      1e-6);
  REQUIRE(world.contacts().size() == 1);
  CHECK(world.contacts()[0].phase == ContactPhase::lasts);
}
