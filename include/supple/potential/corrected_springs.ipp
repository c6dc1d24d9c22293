#pragma once

#include <span>

#include "supple/potential/corrected_springs.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE const Matrix<T>& CorrectedSprings<T, Dim>::gather(
    PullBack<T, Dim> corrected, Index size, std::span<const typename ErasedHessian<T, Dim>::Spring> springs) {
  sum_.setZero(size, size);
  for (const auto& [vertex, stiffness] : springs) {
    const auto pull_back = [&, at = vertex](const Vector<T, Dim>& load, Vector<T>& result) {
      set_point(loads_, at, load);
      result.setZero(size);
      corrected({&at, 1}, loads_, result);
    };
    for (int axis = 0; axis < Dim; ++axis) {
      pull_back(Vector<T, Dim>::Unit(axis), row_);
      pull_back(to_matrix(stiffness[axis]), force_);
      for (Index col = 0; col < size; ++col) {
        sum_.col(col) += row_(col) * force_;
      }
    }
  }
  return sum_;
}

SUPPLE_FOR_SPACES(CLASS, CorrectedSprings)

}  // namespace supple::detail
