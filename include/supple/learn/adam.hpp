#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "supple/core/types.hpp"

namespace supple {

/// Adam (Kingma and Ba 2015), with that paper's decay rates.
template <Real T>
class Adam {
 public:
  explicit Adam(Index size) : mean_(Vector<T>::Zero(size)), square_(Vector<T>::Zero(size)) {}

  void step(Eigen::Ref<Vector<T>> parameters, const Vector<T>& gradient, double rate) {
    constexpr double first = 0.9;
    constexpr double second = 0.999;
    ++steps_;
    mean_ += T(1 - first) * (gradient - mean_);
    square_ += T(1 - second) * (gradient.cwiseAbs2() - square_);
    const auto scale = static_cast<T>(rate / (1 - std::pow(first, steps_)));
    const auto unbias = static_cast<T>(1 / (1 - std::pow(second, steps_)));
    parameters.array() -= scale * mean_.array() / ((unbias * square_.array()).sqrt() + T(1e-8));
  }

 private:
  Vector<T> mean_;
  Vector<T> square_;
  int steps_ = 0;
};

/// The share of the peak learning rate when `done` of the training is over: a short ramp up, then half a cosine.
[[nodiscard]] inline double cosine_schedule(double done) {
  return std::min(1.0, done / 0.02) * (1 + std::cos(std::numbers::pi * done)) / 2;
}

}  // namespace supple
