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
                                        std::span<const typename ErasedHessian<T, Dim>::Spring> springs) {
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

 private:
  Matrix<T> sum_;
  Points<T, Dim> loads_;
  Vector<T> row_;
  Vector<T> force_;
};

}  // namespace supple::detail
