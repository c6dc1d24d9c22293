#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <vector>

#include "supple/train/train_cloth.hpp"

namespace supple {

template <Real T>
SUPPLE_INLINE std::vector<Recording<T>> record_cloth(const FullCloth<T>& full, int frames, std::uint64_t seed,
                                                     const ProgressCallback& progress) {
  detail::require(frames >= 20, "the ground truth needs at least 20 frames, but gets ", frames);
  const Rig<T>& rig = full.subspace().rig();
  const int takes = 2 * ((frames + 799) / 800);
  std::vector<Recording<T>> recordings;
  for (int k = 0; k < takes; ++k) {
    const int count = frames / takes;
    recordings.push_back(
        {sample_take(rig, rehearse(rig, count / 30.0, 1001 + 1000 * seed + static_cast<std::uint64_t>(k)), count, 30)});
  }
  for (const Animation& animation : rig.animations) {
    recordings.push_back(
        {sample_take(rig, animation, static_cast<Index>(std::clamp(30 * duration(animation), 10.0, 400.0)), 30)});
  }
  Index total = 0;
  for (const Recording<T>& recording : recordings) {
    total += std::ssize(recording.take.postures);
  }
  detail::Tally tally(progress, "ground truth", total);
  parallel_for(std::ssize(recordings), [&](Index k) {
    Recording<T>& recording = detail::at(recordings, k);
    FullCloth<T> model = full;
    play(model, recording.take, [&] {
      recording.frames.push_back(model.surface().vertices);
      tally.advance();
    });
  });
  tally.finish();
  return recordings;
}

SUPPLE_FOR_SCALARS(FUNCTION, record_cloth)

}  // namespace supple

namespace supple::detail {

SUPPLE_INLINE RopeOptions fit_rope_forces(RopeOptions options, const std::function<double(const RopeOptions&)>& error) {
  struct Knob {
    double RopeOptions::*value;
    double most;  ///< Beyond it, a step would need more parts.
  };
  constexpr std::array<Knob, 6> knobs{{{&RopeOptions::shear, 160},
                                       {&RopeOptions::lateral, 160},
                                       {&RopeOptions::compressed, 1},
                                       {&RopeOptions::across, 80},
                                       {&RopeOptions::bending, 30},
                                       {&RopeOptions::damping, 20}}};
  double least = error(options);
  for (const double factor : {2.0, 1.5}) {
    for (const Knob& knob : knobs) {
      for (const double change : {factor, 1 / factor}) {
        RopeOptions trial = options;
        trial.*knob.value = std::min(knob.most, trial.*knob.value * change);
        if (const double value = error(trial); value < least) {
          least = value;
          options = trial;
          break;
        }
      }
    }
  }
  return options;
}

}  // namespace supple::detail
