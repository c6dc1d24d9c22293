// The heap of the example pile: its steps while all toys are awake, and how they grow with their number.
#include <algorithm>
#include <array>
#include <atomic>
#include <numeric>
#include <thread>
#include <vector>

#include "pile/heap.hpp"
#include "support/figure.hpp"

using namespace supple;
using namespace supple::bench;
using example::pile::Heap;

namespace {

const std::vector<example::pile::Toy>& toys() {
  static const auto prepared = example::pile::generated_toys(3000);
  return prepared;
}

/// Of the first four seconds, from the drop on and with none let sleep.
std::vector<double> step_times(Meter& meter, int count) {
  Heap heap(toys(), count, 0, 1);
  WorldOptions<float, 3> options = heap.world.options();
  options.sleep_speed = 0;
  heap.world.set_options(options);
  std::vector<double> times;
  for (int step = 0; step < 240; ++step) {
    const double start = meter.now();
    heap.world.step(heap.seconds);
    times.push_back(meter.now() - start);
  }
  return times;
}

const Figure twenty("world/20 toys", {.budget = 10, .iterations = 1}, [](Meter& meter) {
  const std::vector<double> times = step_times(meter, 20);
  meter.record(quantile(times, 0.5));
  meter.add("99th_percentile", quantile(times, 0.99), {.budget = 25});
  set_thread_count(1);
  meter.add("two_threads", quantile(step_times(meter, 20), 0.5) / quantile(times, 0.5), bench::times(1.7));

  std::atomic<bool> busy = true;
  const auto spin = [&] {
    while (busy) {
    }
  };
  std::array others{std::thread(spin), std::thread(spin)};
  const auto total = [&](int threads) {
    set_thread_count(threads);
    const std::vector<double> own = step_times(meter, 20);
    return std::accumulate(own.begin(), own.end(), 0.0);
  };
  meter.add("two_threads/beside_two_busy", total(1) / total(2), bench::times(1));
  busy = false;
  std::ranges::for_each(others, &std::thread::join);
});

const Figure two_hundred("world/200 toys", {.iterations = 1}, [](Meter& meter) {
  static_cast<void>(toys());
  double few = 0;
  double many = 0;
  const auto little = peak_megabytes([&] { few = quantile(step_times(meter, 20), 0.5); });
  const auto much = peak_megabytes([&] { many = quantile(step_times(meter, 200), 0.5); });
  meter.record(many);
  meter.add("over_20", many / few, {.unit = "x", .budget = 12});
  if (little && much) {
    meter.add("memory", *much, {.unit = "MB"});
    meter.add("memory/over_20", *much / *little, {.unit = "x", .budget = 12});
  }
});

}  // namespace
