#pragma once

#include <utility>
#include <vector>

#include "supple/correction/concept.hpp"

namespace supple::detail {

/// Stiffnesses K at single vertices, as the coordinates feel them through a smooth correction: the sum of J^T K J, with
/// J the Jacobian of the corrected vertex. The subspace's own J would point a stiff contact the wrong way, and stall
/// Newton's method.
template <Real T, int Dim>
class CorrectedSprings {
 public:
  template <Subspace S, Correction R>
  [[nodiscard]] const Matrix<T>& gather(const Corrected<S, R>& base, const Vector<T>& q,
                                        const std::vector<std::pair<int, Tensor<T, Dim>>>& springs) {
    sum_.setZero(q.size(), q.size());
    loads_.resize(base.subspace->body().vertex_count(), Dim);
    for (const auto& [vertex, stiffness] : springs) {
      const auto pull_back = [&, at = vertex](const Vector<T, Dim>& load, Vector<T>& result) {
        set_point(loads_, at, load);
        result.setZero(q.size());
        base.pull_back(q, {&at, 1}, loads_, result);
      };
      for (int axis = 0; axis < Dim; ++axis) {
        pull_back(Vector<T, Dim>::Unit(axis), row_);
        pull_back(to_matrix(stiffness[axis]), force_);
        for (Index col = 0; col < q.size(); ++col) {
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
