#pragma once

#include <benchmark/benchmark.h>

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace supple::bench {

/// What a figure is measured in, and what it should reach.
struct Target {
  std::string unit = "ms";            ///< "s", "ms", "us" and "ns" are times; any other unit is the figure's own.
  std::optional<double> budget = {};  ///< A time is for a core of about 100 GFLOP/s, and is not scaled.
  bool at_least = false;              ///< The budget is a floor, as for a speed-up.
  int threads = 2;
  int iterations = 100;
};

/// A floor on a speed-up.
[[nodiscard]] inline Target times(double least) { return {.unit = "x", .budget = least, .at_least = true}; }

/// The value that `share` of the others lie below.
[[nodiscard]] double quantile(std::vector<double> values, double share);

/// Handed to a figure's body, which sets up its scene and then calls `time` or `record`, once.
class Meter {
 public:
  using Work = std::function<void()>;

  struct Part {
    std::string name;
    double value = 0;
    Target target;
  };

  Meter(benchmark::State& state, double (*clock)()) : state_(state), clock_(clock) {}

  /// The figure is the median time of `work`, divided by `items`. `prepare` runs before each call, and is not timed.
  /// Returns that time in seconds.
  double time(const Work& work, double items = 1, const Work& prepare = {});

  /// The figure is this value, in place of any time: an error, a ratio or a size.
  void record(double value) { add("", value, {}); }

  /// A further figure from the same run, called NAME/`name`. Times are given in seconds, here and in `record`.
  void add(std::string name, double value, Target target) {
    parts_.push_back({std::move(name), value, std::move(target)});
  }

  /// As `time`, for a baseline: it is added as a further figure, in `unit`.
  double time_beside(std::string name, std::string unit, const Work& work, double items = 1);

  [[nodiscard]] double now() const { return clock_(); }  ///< In seconds.
  [[nodiscard]] bool timed() const { return timed_; }
  [[nodiscard]] const std::vector<Part>& parts() const { return parts_; }

 private:
  benchmark::State& state_;
  double (*clock_)();
  bool timed_ = false;
  std::vector<Part> parts_;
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

/// The most memory that the process held during `work`, beyond what it held before, in MB. Linux only.
[[nodiscard]] std::optional<double> peak_megabytes(const std::function<void()>& work);

}  // namespace supple::bench
