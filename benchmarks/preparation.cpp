// What comes before the first step, at the size of Romero's 3D jelly.
#include <cmath>
#include <cstdlib>
#include <map>
#include <string>
#include <vector>

#include "scenes.hpp"
#include "supple/collider/grid_sdf.hpp"
#include "supple/correction/relaxation.hpp"
#include "supple/elasticity/stable_neo_hookean.hpp"
#include "supple/geometry/shapes.hpp"

using namespace supple;
using namespace supple::bench;

namespace {

using detail::at;
using Truth = Equilibrium<float, 3>;

const Bgbc<float, 3>& subspace() { return stage_of().handles; }

const std::vector<GridSdf<float, 3>>& stars() {
  static const std::vector fields{GridSdf(stage_of().star)};
  return fields;
}

const Relaxation<float, 3>& relaxation() {
  static const Relaxation<float, 3> correction(subspace());
  return correction;
}

/// A sphere is the slowest shape, because all its triangles are about as far from a point inside.
const Figure new_collider("prepare/descriptors_of_10k_triangles", {.unit = "s", .budget = 1, .iterations = 3},
                          [](Meter& meter) {
                            const auto mesh = shapes::sphere<float>(0.02F, 29);
                            const float radius = descriptor_radius(subspace());
                            meter.time([&] { benchmark::DoNotOptimize(DescriptorSdf<float, 3>(mesh, radius)); });
                          });

const Figure compliance("prepare/compliance", {.unit = "s", .budget = 60, .iterations = 1}, [](Meter& meter) {
  meter.time([] {
    const Stage stage{Bgbc<float, 3>(make_body(shapes::jelly<float>())), shapes::star<float>()};
    maker_of("compliance")(stage, {});
  });
});

std::vector<Truth> solve(Index count, const std::function<Trial<float, 3>(Index)>& trial, double tolerance) {
  std::vector<Truth> results(static_cast<std::size_t>(2 * count));
  solve_trials(subspace().body(), StableNeoHookean(), stars(), subspace().basis().leading(subspace().movable_size()),
               count, trial, [&](const Truth& result) { at(results, 2 * result.trial + result.stop) = result; },
               {.tolerance = tolerance, .max_iterations = 3000});
  return results;
}

/// Training's own samples, two to a trial.
std::vector<Truth> ground_truth(Index trials) {
  const detail::Corrected<Bgbc<float, 3>, Relaxation<float, 3>> base{&subspace(), &relaxation()};
  return solve(trials, supple::detail::TrialSampler(subspace(), StableNeoHookean(), stars(), base, {}, 7),
               SamplingOptions().tolerance);
}

const Figure sample("prepare/ground_truth/sample", {.unit = "s", .budget = 0.15, .threads = 1, .iterations = 1},
                    [](Meter& meter) {
                      meter.time([] { ground_truth(64); }, 128,
                                 [] {
                                   relaxation();
                                   stars();
                                 });
                    });

/// The root-mean-square change in those samples' corrections when the solve goes on to a thirtieth of the tolerance.
const Figure accuracy("prepare/ground_truth/error", {.unit = "%", .budget = 3, .iterations = 1}, [](Meter& meter) {
  const std::vector<Truth> samples = ground_truth(32);
  const auto resume = [&](Index i) {
    return Trial<float, 3>{{at(samples, i).pose, Vector<float, 3>::UnitX(), {0}}, at(samples, i).displacements, true};
  };
  const std::vector<Truth> converged = solve(std::ssize(samples), resume, SamplingOptions().tolerance / 30);
  const auto correction = [](const Truth& truth) -> Points<float, 3> {
    return truth.displacements -
           detail::displace_all(subspace(), subspace().body(), subspace().project(truth.displacements));
  };
  double change = 0;
  double size = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    change += (correction(samples[i]) - correction(converged[2 * i])).squaredNorm();
    size += correction(converged[2 * i]).squaredNorm();
  }
  meter.record(100 * std::sqrt(change / size));
});

/// The stages of a short contact-centric training, by its progress reports. The figure itself is for the whole.
const Figure two_threads("prepare/two_threads", {.unit = "x", .iterations = 1}, [](Meter& meter) {
  const auto stages_on = [&](int threads) {
    const Stage& stage = stage_of();
    set_thread_count(threads);
    std::map<std::string, double> seconds;
    std::map<std::string, double> starts;
    const auto note = [&](const Progress& now) {
      const std::string name(now.stage);
      seconds[name] = meter.now() - starts.try_emplace(name, meter.now()).first->second;
      return true;
    };
    const double start = meter.now();
    maker_of("contact-centric")(stage, {.training = {.sampling = {.presses = 128}}, .progress = note});
    seconds["all"] = meter.now() - start;
    return seconds;
  };
  const auto one = stages_on(1);
  const auto two = stages_on(2);
  meter.record(one.at("all") / two.at("all"));
  meter.add("ground_truth", one.at("ground truth") / two.at("ground truth"), times(1.7));
  meter.add("training", one.at("training") / two.at("training"), times(1.7));
});

/// What is left of a learned dent's motion five seconds after 10,000 steps of poking, over the body's size.
const Figure settled("step/motion_left_after_10000", {.unit = "", .budget = 1e-4, .iterations = 1}, [](Meter& meter) {
  Model model = model_of("contact-centric");
  std::vector<Pose<float, 3>> path = path_of({.presses = 167});
  path.resize(path.size() + 300, Pose<float, 3>(Eigen::Translation3f(0, 1, 0)));
  for (const Pose<float, 3>& pose : path) {
    timed_step(model, pose, 1.0F / 60);
  }
  const Body<float, 3>& body = subspace().body();
  meter.record((model.positions() - body.rest()).cwiseAbs().maxCoeff() / body.size());
});

#ifdef SUPPLE_COMPILE_COMMAND
const Figure compiling("prepare/compile", {.unit = "s", .budget = 25, .iterations = 1}, [](Meter& meter) {
  meter.time(
      [] { detail::require(std::system(SUPPLE_COMPILE_COMMAND) == 0, "programs/load_and_step.cpp does not compile"); });
});
#endif

}  // namespace
