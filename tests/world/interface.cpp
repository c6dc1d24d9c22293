// Ids, events, states and failures, and the methods and spaces that a world takes.
#include "support/errors.hpp"
#include "support/temporary.hpp"
#include "world/scenes.hpp"

using namespace supple;
using namespace supple::test::worlds;

namespace {

/// Throws once it is lit.
struct Fuse {
  std::array<int, 1> own{};
  int evaluations = 0;
  bool lit = false;

  [[nodiscard]] std::span<const int> vertices() const { return own; }
  double evaluate(const Points<double, 3>& /*places*/, Points<double, 3>& /*gradient*/) {
    return lit && ++evaluations > 1 ? std::numeric_limits<double>::quiet_NaN() : 0;
  }
};

template <Real T, int Dim>
void check_it_bears_another(const AnySimulator<T, Dim>& simulator, double most_sag = 1.25) {
  World<T, Dim> world({.gravity = -T(g) * Vector<T, Dim>::UnitY()});
  const BodyId floor = world.add(Plane<T, Dim>());
  const auto above = [](double height) {
    return Pose<T, Dim>(Eigen::Translation<T, Dim>(T(height) * Vector<T, Dim>::UnitY()));
  };
  world.add(simulator, {.pose = above(0.051), .damping = 5});
  const BodyId top = world.add(simulator, {.pose = above(0.152), .damping = 5});
  run<T, Dim>(world, 40);
  CHECK(-world.wrench(floor).force.y() / (2 * g * world.bulk(top).mass) == near(1, 0.01));
  // A bar of 20 cm shortens by rho g L^2 / 2E, and in plane strain by a sixth less.
  const double sag = (0.2 - world.surface(top).vertices.col(1).maxCoeff()) / (Dim == 3 ? 3.92e-4 : 3.3e-4);
  CHECK(sag > 0.8);
  CHECK(sag < most_sag);
}

}  // namespace

TEST_CASE("a world takes any method, in either scalar and dimension") {
  const Body<float, 3> body = cube_body({.young = 5e5F}, 3);
  check_it_bears_another<float, 3>(FullFem<float, 3>(FullSpace(body)));
  check_it_bears_another<float, 3>(FullFem<float, 3>(FullSpace(cube_body({.young = 5e5F}, 4))));
  check_it_bears_another<float, 3>(LinearSubspace<float, 3>(Bgbc(body)));
  check_it_bears_another<float, 3>(ModalSubspace<float, 3>(Modal(body)));
  // Its compliance is all that one handle lacks, which is no half-space's, so a whole face dents by too much.
  check_it_bears_another<float, 3>(
      train<CompliantContact<float, 3>>(cube_body({.young = 5e5F}), GridSdf(shapes::sphere<float>(0.02F))), 2);
  check_it_bears_another<double, 3>(
      train<MultiscaleContact<double, 3>>(make_body(body.mesh().cast<double>(), {.young = 5e5}, {})));
  check_it_bears_another<float, 2>(train<MultiscaleContact<float, 2>>(
      make_body(shapes::block<float, 2>({0.1F, 0.1F}, {10, 10}), {.young = 5e5F}, {})));
}

TEST_CASE("ids stay valid through removals, and a stale one is an error") {
  Stage world = with_gravity();
  const BodyId floor = world.add(Floor());
  const BodyId lower = world.add(cube(), {.pose = at(0, 0.05F, 0)});
  const BodyId upper = world.add(cube(), {.pose = at(0, 0.15F, 0)});
  run(world, 120);
  REQUIRE(world.is_asleep(upper));
  world.remove(lower);
  const BodyId later = world.add(ball(), {.pose = at(1, 0.05F, 0)});
  CHECK(world.bodies() == std::vector{floor, upper, later});
  CHECK_FALSE(world.contains(lower));
  CHECK_ERROR(world.surface(lower), "it has been removed");
  CHECK_ERROR(world.remove(BodyId()), "there is no body");
  run(world, 60);
  CHECK(world.bulk(upper).centre.y() < 0.051);
  CHECK(&world.simulator(upper).body().mesh() == &cube().body().mesh());
}

TEST_CASE("a world refuses what makes no sense, and says why") {
  Stage world;
  const BodyId floor = world.add(Floor());
  const BodyId toy = world.add(cube(), {.pose = at(0, 1, 0)});
  const BodyId stone = world.add(Ball(0.1F), {.pose = at(0, 2, 0), .body = rigid_ball<float, 3>(1, 0.1F)});
  const float nan = std::numeric_limits<float>::quiet_NaN();
  CHECK_ERROR(Stage({.gravity = {0, nan, 0}}), "gravity is not finite");
  CHECK_ERROR(Stage({.points = 0}), "contact points");
  CHECK_ERROR(world.step(0), "the time step");
  CHECK_ERROR(world.add(cube(), {.friction = -1}), "friction");
  CHECK_ERROR(world.add(cube(), {.pose = at(nan, 0, 0)}), "not finite");
  CHECK_ERROR(world.add(cube(), {.tools = {floor}}), "the simulator has 0 colliders");
  CHECK_ERROR(world.add(Floor(), {.body = rigid_ball<float, 3>(1, 1)}), "without bounds");
  CHECK_ERROR(world.add(Ball(1), {.body = RigidBody<float, 3>()}), "spread");
  CHECK_ERROR(world.surface(floor), "is rigid");
  CHECK_ERROR(world.pose(toy), "is soft");
  CHECK_ERROR(world.move_to(stone, at(0, 0, 0)), "has a mass");
  CHECK_ERROR(world.set_velocity(stone, {{nan, 0, 0}}), "not finite");
  CHECK_ERROR(world.attach(toy, stone), "no pins");
  CHECK_ERROR(world.tie(toy, stone), "do not touch");
  CHECK_ERROR(world.tie(toy, stone, Point::Constant(1e30F).transpose()), "too far");
  CHECK_ERROR(world.untie(toy, stone), "not tied");
  CHECK_ERROR(world.cast_ray(Point::Zero(), Point::Zero()), "a direction");
  CHECK(world.bodies().size() == 3);
  CHECK(world.step(frame).converged);
}

TEST_CASE("contacts begin, last and end, and filters keep bodies apart") {
  Stage world = with_gravity();
  const BodyId floor = world.add(Floor());
  const BodyId toy = world.add(cube(), {.pose = at(0.3F, 0.06F, 0)});
  const BodyId ghost = world.add(ball(), {.pose = at(0.3F, 0.3F, 0), .filter = {.groups = 2, .touches = 2}});
  std::vector<ContactPhase> phases;
  for (int step = 0; step < 90; ++step) {
    world.step(frame);
    for (const auto& event : world.contacts()) {
      CHECK((event.first == floor && event.second == toy));
      phases.push_back(event.phase);
    }
  }
  CHECK(phases.front() == ContactPhase::began);
  CHECK(std::ranges::count(phases, ContactPhase::lasts) == std::ssize(phases) - 1);
  REQUIRE(world.is_asleep(toy));
  CHECK(world.contacts().at(0).force.isApprox(Point(0, -g, 0), 0.01F));
  CHECK(world.contacts().at(0).place.isApprox(Point(0.3F, 0, 0), 0.01F));
  CHECK(world.bulk(ghost).centre.y() < -5);

  world.set_touching(floor, toy, false);
  world.step(frame);
  CHECK(world.contacts().at(0).phase == ContactPhase::ended);
  world.step(frame);
  CHECK(world.contacts().empty());
}

TEST_CASE("a sleeper wakes when it is hit, carried or changed") {
  Stage asleep = with_gravity();
  const BodyId floor = asleep.add(Floor());
  const BodyId toy = asleep.add(cube(), {.pose = at(0, 0.05F, 0)});
  const BodyId other = asleep.add(cube(), {.pose = at(1, 0.05F, 0)});
  run(asleep, 60);
  for (int cause = 0; cause < 4; ++cause) {
    Stage world = asleep;
    if (cause == 0) {
      world.add(ball(), {.pose = at(0, 0.16F, 0)});
    } else if (cause == 1) {
      world.move_to(floor, at(0, -0.2F, 0));
    } else if (cause == 2) {
      world.simulator(toy).set_velocity({{0, 1, 0}});
    } else {
      world.simulator(toy).loads().set_force(0, {0, 20, 0});
    }
    run(world, 5);
    CHECK_FALSE(world.is_asleep(toy));
    CHECK(world.is_asleep(other) == (cause != 1));
  }
  CHECK(asleep.is_asleep(toy));
}

TEST_CASE("a restored world goes on bit for bit, on any number of threads") {
  Stage world = heap(6);
  run(world, 25);
  const test::TemporaryDirectory folder;
  write_safetensors(folder.path() / "world.safetensors", world.save_state());
  const int threads = thread_count();
  set_thread_count(1);
  run(world, 20);

  Stage other = heap(6);
  run(other, 3);
  other.restore_state(read_safetensors(folder.path() / "world.safetensors"));
  set_thread_count(3);
  run(other, 20);
  set_thread_count(threads);
  CHECK(same(world.save_state(), other.save_state()));

  Archive damaged = read_safetensors(folder.path() / "world.safetensors");
  std::get<std::vector<double>>(damaged.arrays.at("world").values).pop_back();
  --damaged.arrays.at("world").shape[0];
  CHECK_ERROR(other.restore_state(damaged), "too short");
  CHECK_ERROR(other.restore_state(heap(5).save_state()), "bodies, but the world has");
  CHECK_ERROR(other.restore_state(cube().save_state()), "not a supple world state");
  CHECK(same(world.save_state(), other.save_state()));
}

TEST_CASE("a step that fails leaves the whole world as it was") {
  Stage world = heap(4);
  const BodyId toy = world.bodies()[6];
  const auto fuse = world.simulator(toy).add_potential(Fuse());
  run(world, 25);
  Stage twin = world;
  world.simulator(toy).potential(fuse).lit = true;
  CHECK_ERROR(world.step(frame), "the world is unchanged");
  CHECK(same(world.save_state(), twin.save_state()));
  world.simulator(toy).potential(fuse).lit = false;
  run(world, 5);
  run(twin, 5);
  CHECK(same(world.save_state(), twin.save_state()));
}
