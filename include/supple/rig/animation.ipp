#pragma once

#include <algorithm>
#include <cmath>

#include "supple/rig/animation.hpp"

namespace supple {

SUPPLE_INLINE double duration(const Animation& animation) {
  double last = 0;
  for (const Track& track : animation.tracks) {
    last = std::max(last, track.times.empty() ? 0 : track.times.back());
  }
  return last;
}

SUPPLE_INLINE Vector<double, 4> sample(const Track& track, double time) {
  const bool cubic = track.interpolation == Track::Interpolation::cubic;
  const Index keys = std::ssize(track.times);
  detail::require(keys > 0 && std::ssize(track.values) == keys * track.width() * (cubic ? 3 : 1), "a track has ", keys,
                  " times and ", track.values.size(), " values, which do not match");
  detail::require(std::isfinite(time), "the time is ", time, ", which is not finite");
  const auto value = [&](Index key, Index rate = 0) {
    Vector<double, 4> result = Vector<double, 4>::Zero();
    std::copy_n(track.values.begin() + (cubic ? 3 * key + 1 + rate : key) * track.width(), track.width(),
                result.data());
    return result;
  };

  const Index next = std::upper_bound(track.times.begin(), track.times.end(), time) - track.times.begin();
  if (next == 0 || next == keys || track.interpolation == Track::Interpolation::step) {
    return value(std::max<Index>(next - 1, 0));
  }
  const double span = detail::at(track.times, next) - detail::at(track.times, next - 1);
  const double s = (time - detail::at(track.times, next - 1)) / span;
  const Vector<double, 4> from = value(next - 1);
  const Vector<double, 4> to = value(next);
  if (cubic) {  // Hermite's spline.
    return from + s * s * (3 - 2 * s) * (to - from) +
           span * s * (1 - s) * ((1 - s) * value(next - 1, 1) - s * value(next, -1));
  }
  if (track.property == Track::Property::rotation) {
    return Eigen::Quaterniond(from.normalized()).slerp(s, Eigen::Quaterniond(to.normalized())).coeffs();
  }
  return from + s * (to - from);
}

SUPPLE_INLINE Posture sample(const Animation& animation, Posture posture, double time) {
  for (const Track& track : animation.tracks) {
    const Vector<double, 4> value = sample(track, time);
    const auto target = static_cast<std::size_t>(track.target);
    const bool is_morph = track.property == Track::Property::morph;
    detail::require(track.target >= 0 && (is_morph || target < posture.joints.size()), "the animation \"",
                    animation.name, "\" moves joint ", track.target, ", but the skeleton has ", posture.joints.size());
    if (is_morph) {
      posture.morphs.resize(std::max(posture.morphs.size(), target + 1));
      posture.morphs[target] = value(0);
    } else if (track.property == Track::Property::translation) {
      posture.joints[target].translation = value.head<3>();
    } else if (track.property == Track::Property::scale) {
      posture.joints[target].scale = value.head<3>();
    } else if (value.norm() > 0) {
      posture.joints[target].rotation.coeffs() = value.normalized();
    }
  }
  return posture;
}

}  // namespace supple
