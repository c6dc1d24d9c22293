#pragma once

#include <array>

#include "supple/core/rigid_motion.hpp"

namespace supple::detail {

/// A point on or near a body's surface, at rest.
template <int Dim>
struct Site {
  Tensor<double, Dim, 1> rest{};
  Tensor<double, Dim, 1> normal{};      ///< A unit vector, into the body.
  std::array<int, Dim + 1> carriers{};  ///< The body's vertices whose motion it follows.
  Tensor<double, Dim + 1, 1> weights{};
  int face = 0;                   ///< The nearest of the body's surface.
  Tensor<double, Dim, 1> foot{};  ///< Its nearest point there, as weights of that face's corners.

  /// From the displacements of the body's vertices.
  template <Real T>
  [[nodiscard]] Tensor<double, Dim, 1> place(const Points<T, Dim>& displacements) const {
    Tensor<double, Dim, 1> sum = rest;
    for (int k = 0; k <= Dim && (k == 0 || weights[0] != 1); ++k) {
      sum += widened(point(displacements, at(carriers, k))) * weights[k];
    }
    return sum;
  }
};

}  // namespace supple::detail
