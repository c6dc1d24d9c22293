#pragma once

#include <array>
#include <cmath>
#include <numbers>

#include "supple/collider/descriptor.hpp"

namespace supple::detail {

template <int Dim>
SUPPLE_INLINE std::array<BallPoint<Dim>, descriptor_size<Dim>> descriptor_pattern() {
  std::array<BallPoint<Dim>, descriptor_size<Dim>> pattern;
  for (int k = 0; k + 1 < descriptor_size<Dim>; ++k) {
    const double shell = k % 2 == 0 ? -1 : 1;
    const int spoke = k / 2 % 8;
    const double angle = std::numbers::pi * (spoke + 0.5) / 4;
    BallPoint<Dim>& point = at(pattern, k + 1);
    if constexpr (Dim == 2) {
      const double radius = std::sqrt(0.5 + shell / std::sqrt(12.0));
      point = {{radius * std::cos(angle), radius * std::sin(angle)}, 1.0 / 16};
    } else {
      const double radius = std::sqrt((35 + shell * std::sqrt(280.0)) / 63);
      const double outer = k / 16 % 2 == 0 ? -1 : 1;
      const double height = (k < 32 ? -1 : 1) * std::sqrt((3 + outer * std::sqrt(4.8)) / 7);
      const double across = radius * std::sqrt(1 - height * height);
      point = {{across * std::cos(angle), across * std::sin(angle), radius * height},
               (0.5 + shell * 0.7 / std::sqrt(70.0)) * (18 - outer * std::sqrt(30.0)) / 72 / 8};
    }
  }
  return pattern;
}

SUPPLE_FOR_DIMENSIONS(FUNCTION, descriptor_pattern)

}  // namespace supple::detail
