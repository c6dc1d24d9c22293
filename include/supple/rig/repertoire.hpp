#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "supple/rig/bones.hpp"
#include "supple/rig/motions.hpp"
#include "supple/rig/retarget.hpp"

/// Motions and postures for any rig, to train on and to show.
namespace supple {

/// `motions::medley` for a humanoid, and `motions::shake` for any other.
template <Real T>
[[nodiscard]] Animation improvise(const Rig<T>& rig, double seconds, std::uint64_t seed, double spell = 2) {
  if (find_humanoid(rig.skeleton)) {
    return retarget(motions::medley(seconds, seed, spell), rig.skeleton);
  }
  return motions::shake(rig.skeleton, seconds, 0.07 * metre(standing(rig)), seed);
}

/// Postures from random times of the animations, with every bone then turned at random: by a standard deviation about
/// each axis that is itself uniform up to `spread` radians. Posture i depends on the seed and i alone.
template <Real T>
[[nodiscard]] std::vector<Posture> random_postures(const Rig<T>& rig, const std::vector<Animation>& animations,
                                                   Index count, double spread, std::uint64_t seed) {
  detail::require_non_negative(spread, "the postures' spread");
  std::vector<Posture> postures;
  for (Index i = 0; i < count; ++i) {
    Random random(seed, static_cast<std::uint64_t>(i));
    Posture& posture = postures.emplace_back(rest_posture(rig));
    if (!animations.empty()) {
      const Animation& animation = detail::at(animations, i % std::ssize(animations));
      posture = sample(animation, posture, random.uniform(0, duration(animation)));
    }
    const double deviation = random.uniform(0, spread);
    for (int joint = 0; joint < rig.skeleton.size(); ++joint) {
      const Vector<double, 3> turn = random.normal<double>(3, 1) * (rig.skeleton[joint].is_bone ? deviation : 0);
      detail::at(posture.joints, joint).rotation *=
          Eigen::Quaterniond(Eigen::AngleAxisd(turn.norm(), turn.normalized()));
    }
  }
  return postures;
}

}  // namespace supple

#include "supple/core/restore_macros.inc"
