#pragma once

#include <algorithm>
#include <chrono>
#include <string>
#include <string_view>
#include <vector>

#include "poke/scene.hpp"
#include "supple/core/parallel.hpp"
#include "supple/core/progress.hpp"
#include "supple/subspace/bgbc.hpp"
#include "supple/train/evaluation.hpp"

namespace poke {

using Subspace = supple::Bgbc<float, 3>;

/// All vertices' positions, and the size of the force on the collider, at each of several poses.
struct Frames {
  std::vector<Points> positions;
  std::vector<double> forces;
};

/// What one method made of a scene.
struct Outcome {
  Frames equilibria;
  Frames animation;
  std::vector<Points> projected;  ///< The method's shape at the states that fit the full model's equilibria best.
  double step_ms = 0;             ///< The median, in contact.
};

/// Puts a simulator at rest through the scene. `full` is the full model's outcome, for the reduced ones.
template <class Method>
[[nodiscard]] Outcome run(const Method& at_rest, const Scene& scene, const Outcome* full, const std::string& label,
                          const supple::ProgressCallback& progress) {
  using supple::detail::at;
  Outcome outcome;
  const auto poses = std::ssize(scene.presses);
  const auto total = poses + std::ssize(scene.path);
  outcome.equilibria = {std::vector<Points>(scene.presses.size()), std::vector<double>(scene.presses.size())};
  const int round = 4 * supple::thread_count();
  for (supple::Index first = 0; first < poses; first += round) {
    supple::detail::report(progress, {label, first, total});
    supple::parallel_for(std::min<supple::Index>(round, poses - first), [&](supple::Index k) {
      Method simulator = at_rest;
      supple::press_into(simulator, at(scene.presses, first + k));
      at(outcome.equilibria.positions, first + k) = simulator.positions();
      at(outcome.equilibria.forces, first + k) = simulator.force(0).norm();
    });
  }

  Method simulator = at_rest;
  std::vector<double> times;
  for (const Pose& pose : scene.path) {
    supple::detail::report(progress, {label, poses + std::ssize(outcome.animation.forces), total});
    simulator.collider(0).move_to(pose);
    const auto start = std::chrono::steady_clock::now();
    simulator.step(frame_seconds);
    const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
    outcome.animation.positions.push_back(simulator.positions());
    outcome.animation.forces.push_back(simulator.force(0).norm());
    if (outcome.animation.forces.back() > 0) {
      times.push_back(time.count());
    }
  }
  supple::detail::report(progress, {label, total, total});
  supple::detail::require(!times.empty(), "the collider never touched the body: is it finer than the body's mesh?");
  std::ranges::sort(times);
  outcome.step_ms = times[times.size() / 2];

  if constexpr (std::same_as<typename Method::SubspaceType, Subspace>) {
    for (std::size_t i = 0; const auto& press : scene.presses) {
      const supple::Vector<float> state =
          simulator.subspace().project(full->equilibria.positions[i++] - scene.body.rest());
      simulator.collider(0).move_to(press.pose(press.travels.back()));
      simulator.set_motion({state, supple::Vector<float>::Zero(state.size())});
      outcome.projected.push_back(simulator.positions());
    }
  }
  return outcome;
}

// These are compiled apart, beside the main file.

[[nodiscard]] Outcome run_full(const Scene& scene, const supple::ProgressCallback& progress);
[[nodiscard]] Outcome run_linear(const Subspace& subspace, const Scene& scene, const Outcome& full,
                                 const supple::ProgressCallback& progress);
[[nodiscard]] Outcome run_geometric(const Subspace& subspace, const Scene& scene, const Outcome& full,
                                    const supple::ProgressCallback& progress);

}  // namespace poke
