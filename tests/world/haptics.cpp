#include "supple/haptics.hpp"

#include <atomic>
#include <cmath>
#include <functional>
#include <thread>

#include "supple/core/random.hpp"
#include "support/errors.hpp"
#include "world/scenes.hpp"

using namespace supple;
using namespace supple::test::worlds;

namespace {

using Tool = HapticTool<float, 3>;

constexpr float tick_seconds = 1e-3F;
constexpr int ticks_in_frame = 16;

struct Felt {
  std::vector<Wrench<float, 3>> wrenches;
  double work = 0;       ///< On the hand, with each wrench held for its tick.
  double most_gain = 0;  ///< Of that work less the device's heat, at any time.
};

/// Both threads' calls in turn.
Felt feel_along(Stage& world, Tool& tool, int ticks, const std::function<Placing(float)>& hand) {
  Felt felt;
  double heat = 0;
  for (int tick = 0; tick < ticks; ++tick) {
    const Placing pose = hand(tick * tick_seconds);
    const Wrench<float, 3> wrench = felt.wrenches.emplace_back(tool.feel(pose, tick_seconds));
    const Placing next = hand((tick + 1) * tick_seconds);
    const Point shift = next.translation() - pose.translation();
    const Eigen::AngleAxisf turn(next.linear() * pose.linear().transpose());
    felt.work += wrench.force.dot(shift) + wrench.torque.dot(turn.axis()) * turn.angle();
    heat += HapticOptions().damping * shift.squaredNorm() / tick_seconds;
    felt.most_gain = std::max(felt.most_gain, felt.work - heat);
    if (tick % ticks_in_frame == 0) {
      tool.steer(world, ticks_in_frame * tick_seconds);
      world.step(ticks_in_frame * tick_seconds);
      tool.publish(world);
    }
  }
  return felt;
}

float ramp(float time, float begin, float end) { return std::clamp((time - begin) / (end - begin), 0.0F, 1.0F); }

/// Its top is y = 0.
BodyId add_pad(Stage& world) { return world.add(hung_cube(), {.pose = at(0, -0.05F, 0, pi)}); }

template <class Shape>
Shape placed(Shape shape, const Placing& pose) {
  shape.move_to(pose);
  return shape;
}

TEST_CASE("a wall feels like the coupling's spring from the tick at which it is met, and slides by Coulomb's law") {
  Stage world = with_gravity();
  world.add(Floor(), {.friction = 0.3});
  Tool tool(world, placed(Slab(Point::Constant(0.02F), 0), at(0, 0.02F, 0)), {.arm = 0.2, .friction = 0.3});
  const auto depth = [](float time) { return 0.014F * ramp(time, 0, 0.28F) - 0.01F; };
  const Felt felt = feel_along(world, tool, 900,
                               [&](float time) { return at(0.04F * ramp(time, 0.4F, 1.2F), 0.01F - depth(time), 0); });
  for (int tick = 0; tick < 900; ++tick) {
    CHECK(std::abs(felt.wrenches[tick].force.y() - 1000 * std::max(0.0F, depth(tick * tick_seconds))) < 0.04);
    CHECK((tick < 500 || -felt.wrenches[tick].force.x() == near(0.3 * 4, 0.01)));
  }
  CHECK(world.pose(tool.body()).translation().y() == near(0.01, 0.01));
}

TEST_CASE("a lever that is pressed down at its end turns the hand by force times arm") {
  Stage world;
  world.add(Ball(0.01F), {.pose = at(0.04F, -0.015F, 0), .friction = 0});
  Tool tool(world, Slab({0.1F, 0.01F, 0.02F}, 0));
  const Felt felt = feel_along(world, tool, 300, [](float time) { return at(0, -0.002F * ramp(time, 0, 0.1F), 0); });
  const Wrench<float, 3>& last = felt.wrenches.back();
  // The two springs are in series: 1 / k + x^2 / (k arm^2).
  const double arm_square = Point(0.1F, 0.01F, 0.02F).squaredNorm() / 4;
  CHECK(last.force.y() == near(0.002 * 1000 / (1 + 0.04 * 0.04 / arm_square), 0.02));
  CHECK(last.torque.z() == near(0.04 * last.force.y(), 0.02));
}

TEST_CASE("a soft pad feels what the world has, without a buzz at its rate") {
  Stage world;
  const BodyId pad = add_pad(world);
  Tool tool(world, placed(Ball(0.02F), at(0, 0.025F, 0)));
  const Felt felt =
      feel_along(world, tool, 800, [](float time) { return at(0, 0.025F - 0.02F * ramp(time, 0, 0.5F), 0); });
  CHECK(felt.wrenches.back().force.y() == near(-world.wrench(pad).force.y(), 0.01));
  CHECK(felt.wrenches.back().force.y() > 5);
  // Nothing is stiffer than the coupling, on which a tick's travel makes 0.04 N.
  for (int tick = 1; tick < 800; ++tick) {
    CHECK(std::abs(felt.wrenches[tick].force.y() - felt.wrenches[tick - 1].force.y()) < 0.04);
  }
}

TEST_CASE("the hand never gains energy: not from a wall, a pad, or a toy that falls on it") {
  Random random(5);
  for (int trial = 0; trial < 6; ++trial) {
    CAPTURE(trial);
    Stage world = with_gravity();
    trial % 2 == 0 ? world.add(Floor()) : add_pad(world);
    if (trial >= 4) {
      world.add(ball(), {.pose = at(0, 0.3F, 0)});
    }
    // The last ones are far too stiff for the device.
    Tool tool(world, placed(Ball(0.02F), at(0, 0.025F, 0)),
              {.stiffness = trial < 3 ? 1000.0 : 20000.0, .friction = std::floor(trial / 2.0) * 0.3});
    const auto pace = static_cast<float>(random.uniform(10, 60));
    const Felt felt = feel_along(world, tool, 1200, [&](float time) {
      return at(0.01F * std::sin(0.37F * pace * time), 0.019F + 0.006F * std::cos(pace * time), 0);
    });
    CHECK(felt.most_gain <= 1e-7);
    CHECK(std::ranges::any_of(felt.wrenches, [](const auto& wrench) { return wrench.force.y() > 1; }));
  }
}

TEST_CASE("with some power a still hand bears a weight, up to what the device can") {
  for (const double most : {20.0, 5.0}) {
    Stage world = with_gravity();
    world.add(cube(), {.pose = at(0, 0.056F, 0), .damping = 10});
    Tool tool(world, Slab({0.2F, 0.01F, 0.2F}, 0), {.max_force = most, .power = 1});
    const Felt felt = feel_along(world, tool, 1500, [](float /*time*/) { return at(0, 0, 0); });
    CHECK(-felt.wrenches.back().force.y() == near(std::min<double>(g, most), 0.01));
  }
}

TEST_CASE("a world with a tool saves and restores its hand") {
  Stage world;
  add_pad(world);
  Tool tool(world, placed(Ball(0.02F), at(0, 0.02F, 0)));
  Stage other = world;
  feel_along(world, tool, 100, [](float time) { return at(0, 0.02F - 0.1F * time, 0); });
  other.restore_state(world.save_state());
  run(world, 3);
  run(other, 3);
  CHECK(same(world.save_state(), other.save_state()));
}

TEST_CASE("a loop on its own thread feels a world that steps on this one, and ends with no force") {
  Stage world;
  world.add(Floor());
  Tool tool(world, placed(Ball(0.02F), at(0, 0.02F, 0)), {.power = 1});
  std::atomic<int> ticks = 0;
  std::atomic<float> force = 0;
  HapticLoop<float, 3> loop(
      tool, [&] { return at(0, 0.02F - 0.003F * ramp(ticks++, 0, 100), 0); },
      [&](const Wrench<float, 3>& wrench) { force = wrench.force.y(); });
  while (loop.is_running() && ticks < 20000 && (ticks < 150 || force != near(3, 0.01))) {
    tool.steer(world, frame);
    world.step(frame);
    tool.publish(world);
    std::this_thread::yield();
  }
  CHECK(ticks < 20000);
  loop.stop();
  CHECK(force == 0);
  CHECK_FALSE(loop.is_running());
}

TEST_CASE("a device that fails is left with no force, and bad tools are refused") {
  Stage world;
  Tool tool(world, Ball(0.02F));
  std::atomic<int> zeros = 0;
  HapticLoop<float, 3> loop(
      tool, [] { return at(std::nanf(""), 0, 0); }, [&](const Wrench<float, 3>& /*wrench*/) { ++zeros; });
  while (loop.is_running()) {
    std::this_thread::yield();
  }
  CHECK_ERROR(loop.stop(), "pose");
  CHECK(zeros == 1);

  CHECK_ERROR(Tool(world, Floor()), "bounds");
  CHECK_ERROR(Tool(world, Ball(1), {.stiffness = 0}), "stiffness");
  CHECK_ERROR(Tool(world, Ball(1), {.damping = -1}), "damping");
  CHECK_ERROR(tool.feel(at(0, 0, 0), 0), "time");
  CHECK(world.bodies().size() == 1);
  Stage other;
  other.add(Floor());
  CHECK_ERROR(tool.publish(other), "another world");
}

}  // namespace
