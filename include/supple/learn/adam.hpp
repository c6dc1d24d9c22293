#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "supple/core/types.hpp"

namespace supple {

/// Adam (Kingma and Ba 2015), with that paper's decay rates.
template <Real T>
struct Adam {
  Vector<T> mean;  ///< Of the gradient.
  Vector<T> square;
  int steps = 0;

  [[nodiscard]] static Adam of_size(Index size) { return {Vector<T>::Zero(size), Vector<T>::Zero(size)}; }

  void step(Eigen::Ref<Vector<T>> parameters, const Vector<T>& gradient, double rate) {
    constexpr double first = 0.9;
    constexpr double second = 0.999;
    ++steps;
    mean += T(1 - first) * (gradient - mean);
    square += T(1 - second) * (gradient.cwiseAbs2() - square);
    const auto scale = static_cast<T>(rate / (1 - std::pow(first, steps)));
    const auto unbias = static_cast<T>(1 / (1 - std::pow(second, steps)));
    parameters.array() -= scale * mean.array() / ((unbias * square.array()).sqrt() + T(1e-8));
  }
};

namespace detail {

/// The share of the peak learning rate when `done` of the training is over: a short ramp up, then half a cosine.
[[nodiscard]] inline double cosine_schedule(double done) {
  return std::min(1.0, done / 0.02) * (1 + std::cos(std::numbers::pi * done)) / 2;
}

}  // namespace detail
}  // namespace supple

#include "supple/core/restore_macros.inc"
