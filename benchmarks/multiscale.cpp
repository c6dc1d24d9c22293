// MultiscaleContact on one thread: its steps beside CompliantContact's, and what preparing it takes.
#include <cmath>
#include <vector>

#include "supple/supple.hpp"
#include "support/figure.hpp"

using namespace supple;
using namespace supple::bench;

namespace {

using Point = Vector<float, 3>;
using Method = MultiscaleContact<float, 3>;
using Baseline = Simulator<Bgbc<float, 3>, StableNeoHookean, BackwardEuler<float>, AnyCollider<float, 3>,
                           CompliantContact<float, 3>::CorrectionType>;

/// The time of each of 120 steps at 60 a second, in s. `prepare(t)` runs before each.
template <class Simulator, class Prepare>
std::vector<double> step_times(Meter& meter, Simulator simulator, const Prepare& prepare) {
  std::vector<double> times;
  for (int step = 1; step <= 120; ++step) {
    prepare(simulator, static_cast<float>(step) / 60);
    const double start = meter.now();
    simulator.step(1.0F / 60);
    times.push_back(meter.now() - start);
  }
  return times;
}

/// `set_up(simulator)` gives either method its scene.
template <class SetUp, class Prepare>
void compare_steps(Meter& meter, const Body<float, 3>& body, const SetUp& set_up, const Prepare& prepare) {
  auto ours = train<Method>(body);
  const Bgbc<float, 3> handles(body);
  Baseline baseline(handles, {}, make_correction<Baseline::CorrectionType>(handles));
  set_up(ours);
  set_up(baseline);
  const std::vector<double> times = step_times(meter, ours, prepare);
  const std::vector<double> others = step_times(meter, baseline, prepare);
  meter.record(quantile(times, 0.5));
  meter.add("worst", quantile(times, 1), {});
  meter.add("compliance", quantile(others, 0.5), {});
  meter.add("compliance_worst", quantile(others, 1), {});
}

/// A rough ball of 20 mm radius goes 15 mm into the jelly, and circles.
const Figure tool("multiscale/tool", {.threads = 1, .iterations = 1}, [](Meter& meter) {
  compare_steps(
      meter, make_body(shapes::jelly<float>(10'000)),
      [](auto& simulator) { simulator.add_collider(Sphere<float, 3>(0.02F), {.friction = 0.3}); },
      [](auto& simulator, float time) {
        const float way = 0.015F * std::min(2 * time, 1.0F);
        simulator.collider(0).move_to(Point(way * std::cos(4 * time), 0.12F - way, way * std::sin(4 * time)));
      });
});

/// The body drops 2 cm onto a rough floor.
void land(Meter& meter, const VolumeMesh<float, 3>& mesh) {
  compare_steps(
      meter, make_body(mesh, {}, {}),
      [&](auto& simulator) {
        simulator.add_collider(Plane<float, 3>(), {.friction = 0.5});
        simulator.collider(0).move_to(Point(0, mesh.vertices.col(1).minCoeff() - 0.02F, 0));
        simulator.set_gravity({0, -9.81F, 0});
      },
      [](auto& /*simulator*/, float /*time*/) {});
}

const Figure face("multiscale/floor", {.threads = 1, .iterations = 1},
                  [](Meter& meter) { land(meter, shapes::jelly<float>(10'000)); });

const Figure plate("multiscale/plate", {.threads = 1, .iterations = 1}, [](Meter& meter) {
  land(meter, shapes::block<float, 3>({0.2F, 0.015F, 0.2F}, {32, 2, 32}));
});

void prepare(Meter& meter, int cells) {
  const auto body = make_body(shapes::jelly<float>(cells));
  const double start = meter.now();
  const auto simulator = train<Method>(body);
  meter.record(meter.now() - start);
  double bytes = 0;
  for (const auto& entry : detail::pack_model(simulator).arrays) {
    bytes += std::visit([](const auto& values) { return static_cast<double>(values.size() * sizeof(values[0])); },
                        entry.second.values);
  }
  meter.add("model", bytes / 1e6, {.unit = "MB"});
}

const Figure small_body("multiscale/prepare_10k", {.unit = "s", .threads = 1, .iterations = 1},
                        [](Meter& meter) { prepare(meter, 10'000); });
const Figure large_body("multiscale/prepare_100k", {.unit = "s", .threads = 1, .iterations = 1},
                        [](Meter& meter) { prepare(meter, 100'000); });

}  // namespace
