#pragma once

#include <span>

#include "supple/core/function_ref.hpp"
#include "supple/potential/erased/hessian.hpp"

namespace supple::detail {

/// Adds the transpose of a Jacobian times the loads on some vertices to a sum, as `Kinematics::pull_back` does.
template <Real T, int Dim>
using PullBack = FunctionRef<void(std::span<const int>, const Points<T, Dim>&, Vector<T>&)>;

/// Stiffnesses K at single vertices, as the coordinates feel them through a smooth correction: the sum of J^T K J, with
/// J the Jacobian of the corrected vertex. The subspace's own J would point a stiff contact the wrong way, and stall
/// Newton's method.
template <Real T, int Dim>
class CorrectedSprings {
 public:
  explicit CorrectedSprings(Index vertex_count) : loads_(vertex_count, Dim) {}

  /// For a state of `size` coordinates.
  [[nodiscard]] const Matrix<T>& gather(PullBack<T, Dim> corrected, Index size,
                                        std::span<const typename ErasedHessian<T, Dim>::Spring> springs);

 private:
  Matrix<T> sum_;
  Points<T, Dim> loads_;
  Vector<T> row_;
  Vector<T> force_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/potential/corrected_springs.ipp"
#endif
