#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "supple/rig/skeleton.hpp"

namespace supple {

/// The keys of one property over time, with the meaning that glTF gives them.
struct Track {
  enum class Property : std::uint8_t { translation, rotation, scale, morph };
  enum class Interpolation : std::uint8_t { step, linear, cubic };

  int target = 0;  ///< A joint, or a morph target.
  Property property = Property::translation;
  Interpolation interpolation = Interpolation::linear;
  std::vector<double> times = {};  ///< Seconds, ascending.
  /// For each key x y z, or a quaternion's x y z w, or a weight. A cubic key has three such: the rate a second that it
  /// arrives with, its value, and the rate that it leaves with.
  std::vector<double> values = {};

  /// The numbers in one value.
  [[nodiscard]] Index width() const {
    if (property == Property::morph) {
      return 1;
    }
    return property == Property::rotation ? 4 : 3;
  }
};

struct Animation {
  std::string name;
  std::vector<Track> tracks = {};
};

/// An animation, and the skeleton that it is for.
struct Clip {
  Skeleton skeleton;
  Animation animation;
};

/// The time of the last key, in seconds.
[[nodiscard]] inline double duration(const Animation& animation) {
  double last = 0;
  for (const Track& track : animation.tracks) {
    last = std::max(last, track.times.empty() ? 0 : track.times.back());
  }
  return last;
}

/// A track's value, padded with zeros. It holds still before the first key and after the last.
[[nodiscard]] inline Vector<double, 4> sample(const Track& track, double time) {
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

/// The posture at `time`. What no track moves stays as it is in `posture`.
[[nodiscard]] inline Posture sample(const Animation& animation, Posture posture, double time) {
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

/// The posture at `time`. What no track moves is at rest.
[[nodiscard]] inline Posture sample(const Animation& animation, const Skeleton& skeleton, double time) {
  return sample(animation, rest_posture(skeleton), time);
}

}  // namespace supple

#include "supple/core/restore_macros.inc"
