// A step in two halves, its deadline, and its memory: of a simulator, and of a world.
#include <cmath>
#include <functional>

#include "supple/haptics.hpp"
#include "support/allocations.hpp"
#include "support/errors.hpp"
#include "world/scenes.hpp"

using namespace supple;
using namespace supple::test::worlds;

namespace {

using Any = AnySimulator<float, 3>;

/// A pinned jelly in several methods, each with a rough ball above it. The network is untrained.
std::vector<Any> jellies() {
  static const std::vector<Any> all = [] {
    const Body<float, 3> body = make_body(shapes::jelly<float>(1500));
    const GridSdf<float, 3> tool(shapes::sphere(0.025F), 32);
    const Bgbc<float, 3> handles(body);
    std::vector<Any> list{
        train<Method>(body, tool), FullFem<float, 3>(FullSpace<float, 3>(body), {tool}),
        LinearSubspace<float, 3>(handles, {tool}), train<CompliantContact<float, 3>>(handles, tool),
        ContactCentricLearning<float, 3>(handles, {tool},
                                         make_correction<ContactCentricLearning<float, 3>::CorrectionType>(handles))};
    for (Any& one : list) {
      one.set_friction(0, 0.4);
      one.teleport(0, at(0, 0.14F, 0));
    }
    return list;
  }();
  return all;
}

/// It goes 20 mm in, and circles.
Placing circling(int step) {
  const float way = std::min(static_cast<float>(step) / 20, 1.0F);
  return at(0.02F * way * std::cos(step * 0.1F), 0.14F - 0.035F * way, 0.02F * way * std::sin(step * 0.1F));
}

Method above_floor(const Placing& pose, std::optional<double> budget) {
  Method toy = cube();
  toy.add_collider(Floor(), {.friction = 0.5});
  toy.set_gravity({0, -g, 0});
  toy.place(pose);
  toy.integrator() = LivelyBdf2<float>({.damping = 0, .budget = budget});
  return toy;
}

TEST_CASE("any number of advances and one show are as many steps, even if the collider has moved on") {
  for (Any whole : jellies()) {
    Any halved = whole;
    const Points<float, 3> rest = halved.surface().vertices;
    for (int step = 0; step < 25; ++step) {
      whole.collider(0).move_to(circling(step));
      halved.collider(0).move_to(circling(step));
      CHECK(whole.step(frame).work == halved.advance(frame).work);
      CHECK(whole.force(0) == halved.force(0));
      CHECK(whole.reaction().force == halved.reaction().force);
    }
    CHECK(whole.force(0).y() > 1);
    CHECK(halved.surface().vertices == rest);
    CHECK_ERROR(halved.positions(), "call show");
    halved.collider(0).move_to(circling(40));
    halved.show();
    CHECK(halved.positions() == whole.positions());
    CHECK(halved.touches().size() == whole.touches().size());
    CHECK(halved.contact_points().size() == whole.contact_points().size());
    CHECK(halved.collider(0).pose().matrix() == circling(40).matrix());
  }
}

TEST_CASE("a world's advances and one show are as many steps, and its state can be saved in between") {
  Stage whole = heap(3);
  Stage halved = whole;
  Stage restored = whole;
  run(whole, 30);
  for (int step = 0; step < 30; ++step) {
    halved.advance(frame);
  }
  restored.restore_state(halved.save_state());
  halved.show();
  CHECK(same(whole.save_state(), halved.save_state()));
  CHECK(same(whole.save_state(), restored.save_state()));
}

TEST_CASE("under a deadline a toy that lands from 2 m gains no energy, stays above the floor, and comes to rest") {
  constexpr double budget = 12;
  for (const float angle : {0.0F, 0.9F, 2.3F}) {
    Method toy = above_floor(at(0, 2, 0, angle, {3, 1, 2}), budget);
    const double energy = toy.energies().total();
    int cut_short = 0;
    for (int step = 0; step < 300; ++step) {
      const SolveReport report = toy.step(frame);
      cut_short += report.stop == Stop::deadline ? 1 : 0;
      CHECK((report.stop == Stop::deadline) <= !report.converged);
      CHECK(toy.energies().total() <= energy);
      CHECK(toy.bulk().centre.y() > 0);
    }
    CHECK(cut_short > 0);
    CHECK(-toy.force(0).y() == near(g, 0.02));
  }
  CHECK_ERROR(above_floor(at(0, 1, 0), 0), "budget");
  CHECK_ERROR(above_floor(at(0, 1, 0), std::nan("")), "budget");
}

TEST_CASE("a budget that is never spent changes nothing") {
  Method free = above_floor(at(0, 0.3F, 0, 1), {});
  Method bound = above_floor(at(0, 0.3F, 0, 1), 1e6);
  for (int step = 0; step < 30; ++step) {
    CHECK(free.step(frame).energy == bound.step(frame).energy);
  }
}

TEST_CASE("a world under a deadline says so, does less work, and still bears its weight in the end") {
  const auto worst_work = [](std::optional<double> budget) {
    Stage world = heap(4);
    WorldOptions<float, 3> options = world.options();
    options.budget = budget;
    world.set_options(options);
    double worst = 0;
    int cut_short = 0;
    for (int step = 0; step < 300; ++step) {
      const SolveReport report = world.step(frame);
      worst = std::max(worst, report.work);
      cut_short += report.stop == Stop::deadline ? 1 : 0;
    }
    CHECK((cut_short > 0) == budget.has_value());
    double unborne = 0;
    double weight = 0;
    for (const BodyId body : world.bodies()) {
      if (world.is_soft(body)) {
        weight += world.bulk(body).mass * g;
        unborne += world.wrench(body).force.y() - world.bulk(body).mass * g;
      }
    }
    CHECK(std::abs(unborne) < 0.02 * weight);
    return worst;
  };
  CHECK(worst_work(40) < worst_work({}));
  CHECK_ERROR(Stage({.budget = -1}), "budget");
}

#ifdef SUPPLE_COUNTS_ALLOCATIONS

long allocations_of(const std::function<void()>& work) {
  const long before = test::allocations;
  work();
  return test::allocations - before;
}

TEST_CASE("after reserve no step of a simulator allocates, and every result is the same") {
  const detail::OneThread alone;
  std::vector<Any> all = jellies();
  all.emplace_back(above_floor(at(0, 0.5F, 0, 1, {1, 2, 3}), {}));
  for (int method = 0; Any & reserved : all) {
    CAPTURE(method);
    const bool pinned = !reserved.body().pinned().empty();
    const auto play = [&](Any& simulator) {
      for (int step = 0; step < 50; ++step) {
        simulator.collider(0).move_to(pinned ? circling(step) : at(0, 0, 0));
        simulator.step(frame);
      }
    };
    Any plain = reserved;
    reserved.reserve();
    CHECK(allocations_of([&] { play(reserved); }) == 0);
    play(plain);
    CHECK(same(plain.save_state(), reserved.save_state()));
    ++method;
  }
  CHECK_ERROR(all[0].reserve(0), "positive");
}

TEST_CASE("after reserve no step of a world allocates, and every result is the same") {
  const detail::OneThread alone;
  Stage reserved = heap(4);
  // A step that is split does allocate. This budget has no room for that.
  reserved.set_options({.gravity = {0, -g, 0}, .budget = 60});
  const BodyId carrier =
      reserved.add(Ball(0.02F), {.pose = at(-0.07F, 0.55F, 0.07F), .body = rigid_ball<float, 3>(1, 0.02F)});
  reserved.attach(reserved.add(hung_cube(), {.pose = at(-0.07F, 0.5F, 0.07F)}), carrier);
  Stage plain = reserved;
  reserved.reserve();
  CHECK(allocations_of([&] { run(reserved, 90); }) == 0);
  run(plain, 90);
  CHECK(same(plain.save_state(), reserved.save_state()));
  CHECK_ERROR(plain.reserve(0), "neighbours");
}

TEST_CASE("feeling a tool never allocates") {
  Stage world;
  world.add(hung_cube(), {.pose = at(0, -0.08F, 0, pi)});
  HapticTool<float, 3> tool(world, Ball(0.02F));
  float force = 0;
  for (int tick = 0; tick < 300; ++tick) {
    if (tick % 17 == 0) {
      tool.steer(world, 0.017F);
      world.step(0.017F);
      tool.publish(world);
    }
    CHECK(allocations_of([&] { force = tool.feel(at(0, -5e-5F * tick, 0), 1e-3F).force.y(); }) == 0);
  }
  CHECK(force > 1);
}

#endif

}  // namespace
