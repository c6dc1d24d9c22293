// The network of Romero et al. 2023 on 1,000 points, beside the same in other libraries.
#include "network.hpp"

#include <algorithm>
#include <vector>

#include "supple/learn/fit.hpp"
#include "support/figure.hpp"

using namespace supple;
using namespace supple::bench;

namespace {

constexpr Index points = 1000;

struct Problem {
  Network network{{128, 150, 150, 150, 150, 50, 10, 3}, Random(1)};
  Matrix<float> inputs = Random(2).normal<float>(128, points);
  Matrix<float> targets = Random(3).normal<float>(3, points);
};

std::vector<Baseline> baselines() {
  return {eigen_baseline(), one_lane_baseline(),
#ifdef SUPPLE_WITH_TORCH
          torch_baseline()
#endif
  };
}

void time_forward(Meter& meter) {
  const Problem problem;
  const Table<float> inputs(problem.inputs);
  Table<float> outputs;
  Network::Tape tape;
  const double ours = meter.time([&] { problem.network.evaluate(inputs, outputs, tape); }, points);
  double operations = 0;
  for (Index layer = 0; layer < problem.network.layers(); ++layer) {
    operations += 2 * static_cast<double>(problem.network.weights(layer).size());
  }
  meter.add("share_of_peak", 1e-7 * operations / ours / peak_gflops(), {.unit = "%", .budget = 70, .at_least = true});

  for (const Baseline& baseline : baselines()) {
    const Baseline::Forward forward = baseline.forward(problem.network, problem.inputs);
    detail::require(forward().isApprox(Matrix<float>(outputs.view()), 1e-4F), baseline.name, " gives other outputs");
    const double theirs = meter.time_beside(
        baseline.name, "us", [&] { forward(); }, points);
    meter.add(baseline.name + "/speed_up", theirs / ours, baseline.name == "eigen" ? times(1.3) : Target{.unit = "x"});
  }
}

/// One step of Adam on all the points, which go through in runs as they do in `fit`.
void time_training(Meter& meter) {
  constexpr Index run = 128;
  Problem problem;
  Network& network = problem.network;
  std::vector<Table<float>> inputs;
  for (Index first = 0; first < points; first += run) {
    inputs.emplace_back(problem.inputs.middleCols(first, std::min(run, points - first)));
  }
  auto adam = Adam<float>::of_size(network.parameters().size());
  Vector<float> gradient;
  Table<float> errors;
  Network::Tape tape;
  const auto step = [&] {
    gradient.setZero(network.parameters().size());
    for (Index first = 0; const Table<float>& some : inputs) {
      network.forward(some, errors, tape);
      errors.view() = (errors.view() - problem.targets.middleCols(first, some.cols())) * (2.0F / (3 * points));
      network.add_gradient(errors, gradient, tape);
      first += run;
    }
    adam.step(network.parameters(), gradient, 1e-3);
  };
  const Network untrained = network;
  const double ours = meter.time(step, points);
  for (const Baseline& baseline : baselines()) {
    if (baseline.train) {
      const double theirs =
          meter.time_beside(baseline.name, "us", baseline.train(untrained, problem.inputs, problem.targets), points);
      meter.add(baseline.name + "/speed_up", theirs / ours, times(2));
    }
  }
}

const Figure forward_pass("network/forward", {.unit = "us", .threads = 1, .iterations = 200}, time_forward);
const Figure training_step("network/training_step", {.unit = "us", .threads = 1}, time_training);

}  // namespace
