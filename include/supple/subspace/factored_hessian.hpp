#pragma once

#include <algorithm>
#include <limits>
#include <optional>
#include <vector>

#include "supple/body/rest_matrices.hpp"
#include "supple/subspace/sparse_blocks.hpp"

namespace supple::detail {

/// Solves in full space by sparse Cholesky, in double.
template <Real T, int Dim>
class FactoredHessian : public SparseBlocks<T, Dim> {
 public:
  template <class S>
  explicit FactoredHessian(const S& subspace) : FactoredHessian(subspace.body()) {}

  explicit FactoredHessian(const Body<T, Dim>& body) : SparseBlocks<T, Dim>(body), unknowns_(unknowns_of(body, Dim)) {}

  void factor() {
    std::vector<Eigen::Triplet<double>> entries;
    const auto add = [&](int row, int col, const Tensor<T, Dim>& block) {
      for (int k = 0;
           k < Dim * Dim && (row == col || !(at(unknowns_.pinned, row * Dim) || at(unknowns_.pinned, col * Dim)));
           ++k) {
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

  void solve(Vector<T>& vector, T /*tolerance*/) {
    vector = factor_->solve(vector.template cast<double>()).template cast<T>();
  }

 private:
  Unknowns unknowns_;
  std::optional<SparseCholesky> factor_;
};

}  // namespace supple::detail
