#pragma once

#include <vector>

#include "supple/rig/key_frames.hpp"
#include "supple/rig/repertoire.hpp"

namespace supple {

template <Real T>
SUPPLE_INLINE std::vector<Posture> random_postures(const Rig<T>& rig, const std::vector<Animation>& animations,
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
      detail::at(posture.joints, joint).rotation *= detail::turn_by(turn);
    }
  }
  return postures;
}

SUPPLE_FOR_SCALARS(FUNCTION, random_postures)

}  // namespace supple
