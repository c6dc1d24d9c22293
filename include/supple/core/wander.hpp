#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "supple/core/random.hpp"

namespace supple {

/// A smooth random signal between -1 and 1: three sines whose frequencies lie around `hertz`.
class Wander {
 public:
  Wander(Random& random, double hertz) {
    for (double share = 0.45; Wave & wave : waves_) {
      wave = {2 * std::numbers::pi * hertz * share * random.uniform(1, 1.4), random.uniform(0, 2 * std::numbers::pi)};
      share *= 1.7;
    }
  }

  [[nodiscard]] double operator()(double seconds) const {
    double sum = 0;
    for (const Wave& wave : waves_) {
      sum += std::sin(wave.rate * seconds + wave.phase) / 3;
    }
    // The sum keeps near zero, and this spreads it more evenly.
    return std::sin(sum * std::numbers::pi / 2);
  }

 private:
  struct Wave {
    double rate = 0;
    double phase = 0;
  };

  std::array<Wave, 3> waves_;
};

/// 0 up to t = 0 and 1 from t = 1, with zero slope at both.
[[nodiscard]] inline double smooth_step(double t) {
  t = std::clamp(t, 0.0, 1.0);
  return t * t * (3 - 2 * t);
}

}  // namespace supple

#include "supple/core/restore_macros.inc"
