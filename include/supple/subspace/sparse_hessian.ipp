#pragma once

#include <algorithm>
#include <limits>

#include "supple/subspace/sparse_hessian.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE void SparseHessian<T, Dim>::factor() {
  for (int vertex = 0; vertex < std::ssize(inverses_); ++vertex) {
    at(inverses_, vertex) = this->regularise(vertex, 4 * std::numeric_limits<T>::epsilon());
  }
  this->others().add_diagonal(inverses_);
  for (Tensor<T, Dim>& block : inverses_) {
    block = inverse(block);
  }
  for (const int vertex : this->body().pinned()) {
    at(inverses_, vertex) = {};
  }
  clusters_.factor([&](int row, const auto& visit) { this->for_each_block(row, visit); });
}

template <Real T, int Dim>
SUPPLE_INLINE void SparseHessian<T, Dim>::solve(Vector<T>& vector, T tolerance) {
  const auto precondition = [&](const Vector<T>& x, Vector<T>& result) SUPPLE_FLATTEN {
    for (Index vertex = 0; vertex < std::ssize(inverses_); ++vertex) {
      const Tensor<T, Dim, 1> value =
          at(inverses_, vertex) * Tensor<T, Dim, 1>::of([&](int axis) { return x(vertex * Dim + axis); });
      std::copy_n(value.parts.data(), Dim, &result(vertex * Dim));
    }
    clusters_.add_correction(x, result);
  };
  solver_.solve([&](const Vector<T>& x, Vector<T>& result) { this->multiply(x, result); }, precondition, vector,
                tolerance, 5000);
}

SUPPLE_FOR_SPACES(CLASS, SparseHessian)

}  // namespace supple::detail
