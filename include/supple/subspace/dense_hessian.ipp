#pragma once

#include "supple/subspace/dense_hessian.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE void DenseHessian<T, Dim>::add_mass(T scale) {
  const int copies = basis().coordinates_per_column();
  for (Index col = 0; col < matrix_.cols(); ++col) {
    for (Index row = 0; row < matrix_.rows() / copies; ++row) {
      matrix_(row * copies + col % copies, col) += scale * subspace_.mass()(row, col / copies);
    }
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void DenseHessian<T, Dim>::transform(const Matrix<T>& x) {
  const Index size = matrix_.rows();
  rows_.set_zero(size, size);
  rows_.view() = matrix_;
  for (int pass = 0; pass < 2; ++pass) {
    half_.resize(size, size);
    multiply(Strided<T>{x.data(), size, 1}, size, rows_,
             [&](Index i, Index k, const Pack<T>& sum) { half_.row(i)[k] = sum; });
    rows_.view() = half_.view().transpose();
  }
  matrix_ = rows_.view();
}

template <Real T, int Dim>
SUPPLE_INLINE void DenseHessian<T, Dim>::add_curvature(const Curvature<T, Dim>& curvature) {
  const auto entries = basis().matrix();
  const int copies = basis().coordinates_per_column();
  others_.gather(curvature, basis().vertex_count(), matrix_.rows());
  for (Index k = 0; const int vertex : others_.vertices()) {
    auto jacobian = others_.jacobian(k++);
    if (copies == 1) {
      jacobian = entries.block(Index{vertex} * Dim, 0, Dim, jacobian.cols());
    }
    for (Index col = 0; col < jacobian.cols() && copies > 1; ++col) {
      jacobian(col % Dim, col) = entries(vertex, col / Dim);
    }
  }
  others_.add(curvature, matrix_);
}

template <Real T, int Dim>
SUPPLE_INLINE void DenseHessian<T, Dim>::factor() {
  projection_.add_springs(springs_, matrix_);
  springs_.clear();
  if (subspace_.tangent_size() == matrix_.rows()) {
    factor_.compute(matrix_);
    return;
  }
  // J^T H J, for the tangent space of the bones.
  tangent_.resize(subspace_.tangent_size(), subspace_.tangent_size());
  for (Index col = 0; col < tangent_.cols(); ++col) {
    unit_.setZero(tangent_.cols());
    unit_(col) = 1;
    subspace_.lift(state_, unit_, change_);
    image_.setZero(matrix_.rows());
    for (Index k = 0; k < matrix_.cols(); ++k) {
      image_ += change_(k) * matrix_.col(k);
    }
    subspace_.restrict(state_, image_, unit_);
    tangent_.col(col) = unit_;
  }
  factor_.compute(tangent_);
}

}  // namespace supple::detail
