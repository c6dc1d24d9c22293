#pragma once

#include <span>

#include "supple/body/curvature.hpp"
#include "supple/core/table.hpp"

namespace supple::detail {

/// Takes a `Curvature` H to the coordinates of a subspace, as J^T H J. Call `gather`, fill in the Jacobian of each of
/// the `vertices`, and call `add`.
template <Real T, int Dim>
class ProjectedCurvature {
 public:
  /// For `size` coordinates.
  void gather(const Curvature<T, Dim>& curvature, Index vertex_count, Index size);

  [[nodiscard]] std::span<const int> vertices() const { return vertices_; }

  /// Of the k-th of those, with a row for each axis. It starts at zero.
  [[nodiscard]] typename Table<T>::View jacobian(Index k) {
    auto all = jacobians_.view();
    return {&all(k * Dim, 0), Dim, all.cols(), Eigen::OuterStride<>(all.outerStride())};
  }

  [[nodiscard]] Table<T>& jacobians() { return jacobians_; }  ///< All of them, one below another.

  void add(const Curvature<T, Dim>& curvature, Matrix<T>& sum);

 private:
  [[nodiscard]] Tensor<Pack<T>, Dim, 1> rows(int vertex, Index k) const {
    const Index first = Index{at(slots_, vertex)} * Dim;
    return Tensor<Pack<T>, Dim, 1>::of([&](int axis) { return jacobians_.row(first + axis)[k]; });
  }

  /// Adds A^T B to the total.
  void accumulate(const Table<T>& a, const Table<T>& b);

  Indices vertices_;  ///< Those of the blocks come first.
  Indices slots_;     ///< Each vertex's place among them, or -1.
  Index blocked_ = 0;
  Table<T> jacobians_;
  Table<T> images_;
  Table<T> total_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/subspace/projected_curvature.ipp"
#endif
