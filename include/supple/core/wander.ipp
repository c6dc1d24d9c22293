#pragma once

#include <cmath>
#include <numbers>

#include "supple/core/wander.hpp"

namespace supple {

SUPPLE_INLINE Wander::Wander(Random& random, double hertz) {
  for (double share = 0.45; Wave & wave : waves_) {
    wave = {2 * std::numbers::pi * hertz * share * random.uniform(1, 1.4), random.uniform(0, 2 * std::numbers::pi)};
    share *= 1.7;
  }
}

SUPPLE_INLINE double Wander::operator()(double seconds) const {
  double sum = 0;
  for (const Wave& wave : waves_) {
    sum += std::sin(wave.rate * seconds + wave.phase) / 3;
  }
  // The sum keeps near zero, and this spreads it more evenly.
  return std::sin(sum * std::numbers::pi / 2);
}

}  // namespace supple
