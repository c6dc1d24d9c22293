#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "supple/core/tally.hpp"
#include "supple/correction/quasistatic_net.hpp"
#include "supple/learn/fit_regressor.hpp"
#include "supple/rig/repertoire.hpp"
#include "supple/subspace/skinned.hpp"
#include "supple/train/fit_springs.hpp"

namespace supple {

struct FleshTrainingOptions {
  int postures = 800;    ///< Equilibria for the network, from the rig's own animations and from generated ones.
  double spread = 0.25;  ///< See `random_postures`.
  int frames = 96;       ///< Of dynamics for the springs, at 60 a second.
  RegressionOptions network = {
      .components = 16,
      .hidden = {48, 48},
      .ridge = 1e-3,
      .fit = {.epochs = 400, .batch_size = 1, .learning_rate = 4e-3, .validation_share = 0.1, .patience = 1000}};
  SpringFitOptions springs = {};
  std::uint64_t seed = 0;  ///< Is added to the seed of every stage.
  ProgressCallback progress = {};
};

/// A full model's surface at the equilibrium of each posture.
template <class Full>
[[nodiscard]] std::vector<Points<typename Full::Scalar, 3>> equilibria(const Full& full,
                                                                       const std::vector<Posture>& postures,
                                                                       const ProgressCallback& progress = {}) {
  std::vector<Points<typename Full::Scalar, 3>> shapes(postures.size());
  detail::parallel_stage(progress, "equilibria", std::ssize(postures), [&](Index k) {
    Full model = full;
    model.teleport(detail::at(postures, k));
    detail::at(shapes, k) = model.surface().vertices;
  });
  return shapes;
}

/// Learns the difference between `shapes` and skinning at some postures, in any order.
template <Real T>
[[nodiscard]] QuasistaticNet<T> train_quasistatic_net(const Skinned<T>& subspace, const std::vector<Posture>& postures,
                                                      std::vector<Points<T, 3>> shapes,
                                                      const RegressionOptions& options,
                                                      const ProgressCallback& progress = {});

/// Prepares spring flesh from a full model such as `FullFlesh`. The springs are fitted to the `recordings`, or if there
/// are none, to that model's own dynamics.
template <class Method, class Full>
  requires std::same_as<typename Method::SubspaceType, Skinned<typename Method::Scalar>>
[[nodiscard]] Method train(const Full& full, FleshTrainingOptions options = {},
                           std::vector<Recording<typename Method::Scalar>> recordings = {}) {
  using T = typename Method::Scalar;
  detail::require(options.postures > 0, "the number of postures must be positive, but is ", options.postures);
  detail::require(options.frames >= 4, "the springs need at least 4 frames, but get ", options.frames);
  options.network.fit.seed += options.seed;
  options.springs.seed += options.seed;
  const Skinned<T> subspace(full.rig());
  const Rig<T>& rig = subspace.rig();
  for (const Recording<T>& recording : recordings) {
    detail::check(recording, rig.vertices.rows(), 4);
  }
  std::vector<Animation> animations = rig.animations;
  animations.push_back(improvise(rig, 30, 2 * options.seed + 1));
  const std::vector<Posture> postures =
      random_postures(rig, animations, options.postures, options.spread, options.seed);
  auto net = train_quasistatic_net(subspace, postures, equilibria(full, postures, options.progress), options.network,
                                   options.progress);

  if (recordings.empty()) {
    const double seconds = options.frames / 60.0;
    Recording<T>& own = recordings.emplace_back(
        sample_take(rig, improvise(rig, seconds + 0.5, 2 * options.seed + 1, seconds / 2.5), options.frames, 60, 0.2));
    Full model = full;
    play(model, own.take, [&] {
      own.frames.push_back(model.surface().vertices);
      detail::report(options.progress, {"dynamics", std::ssize(own.frames), options.frames});
    });
  }
  std::vector<SpringSequence<T>> sequences;
  for (Recording<T>& recording : recordings) {
    auto& sequence =
        sequences.emplace_back(SpringSequence<T>{{}, std::move(recording.frames), recording.take.frames_per_second});
    for (const Posture& posture : recording.take.postures) {
      net.retarget(RigPose(rig, posture), sequence.targets.emplace_back(skin(rig, posture)));
    }
  }
  return Method(subspace, fit_springs(sequences, options.springs, options.progress),
                ClosedForm<T>(options.springs.timing), {}, std::move(net));
}

}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/train/train_flesh.ipp"
#endif

#include "supple/core/restore_macros.inc"
