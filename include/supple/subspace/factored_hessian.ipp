#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "supple/subspace/factored_hessian.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE void FactoredHessian<T, Dim>::factor() {
  std::vector<Eigen::Triplet<double>> entries;
  const auto add = [&](int row, int col, const Tensor<T, Dim>& block) {
    for (int k = 0;
         k < Dim * Dim && (row == col || !(at(unknowns_.pinned, row * Dim) || at(unknowns_.pinned, col * Dim))); ++k) {
      entries.emplace_back(row * Dim + k % Dim, col * Dim + k / Dim, block(k % Dim, k / Dim));
    }
  };
  for (int row = 0; row < this->body().vertex_count(); ++row) {
    this->regularise(row, std::max(T(1e-13), 8 * std::numeric_limits<T>::epsilon()));
    this->for_each_block(row, [&](int col, const Tensor<T, Dim>& block) { add(row, col, block); });
  }
  for (const Stencil<T, Dim>& stencil : this->stencils()) {
    for (int i = 0; i <= Dim; ++i) {
      for (int j = 0; j <= Dim; ++j) {
        add(at(stencil.vertices, i), at(stencil.vertices, j), stencil.block(i, j));
      }
    }
  }
  Eigen::SparseMatrix<double> matrix(unknowns_.places.rows(), unknowns_.places.rows());
  matrix.setFromTriplets(entries.begin(), entries.end());
  factor_.emplace(matrix, unknowns_.places);
}

SUPPLE_FOR_SPACES(CLASS, FactoredHessian)

}  // namespace supple::detail
