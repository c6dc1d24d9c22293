#pragma once

#include <benchmark/benchmark.h>

#include <functional>
#include <optional>
#include <string>

namespace supple::bench {

/// What a figure is measured in, and what it should reach.
struct Target {
  std::string unit = "ms";            ///< "s", "ms", "us" and "ns" are times; any other unit is the figure's own.
  std::optional<double> budget = {};  ///< A time is for a core of 210 GFLOP/s, and is scaled to this one.
  bool at_least = false;              ///< The budget is a floor, as for a speed-up.
  int threads = 2;
  int iterations = 100;
};

/// Handed to a figure's body, which sets up its scene and then calls `time` or `record`, once.
class Meter {
 public:
  using Work = std::function<void()>;

  Meter(benchmark::State& state, double (*clock)()) : state_(state), clock_(clock) {}

  /// The figure is the median time of `work`, divided by `items`. `prepare` runs before each call, and is not timed.
  /// Returns that time in seconds.
  double time(const Work& work, double items = 1, const Work& prepare = {});

  /// The figure is this value, in place of any time: an error, a ratio or a size.
  void record(double value) { value_ = value; }

  [[nodiscard]] std::optional<double> seconds() const { return seconds_; }
  [[nodiscard]] std::optional<double> value() const { return value_; }

 private:
  benchmark::State& state_;
  double (*clock_)();
  std::optional<double> seconds_;
  std::optional<double> value_;
};

/// Defining one at namespace scope adds it to the run:
///
///   const Figure build("bvh/build", {.unit = "ms", .budget = 5, .threads = 1}, [](Meter& meter) {
///     const auto mesh = shapes::star<float>();
///     meter.time([&] { benchmark::DoNotOptimize(make_tree(mesh)); });
///   });
struct Figure {
  Figure(std::string name, Target target, std::function<void(Meter&)> body);
};

/// One core's single-precision fused multiply-add peak in GFLOP/s, measured once a run.
[[nodiscard]] double peak_gflops();

}  // namespace supple::bench
