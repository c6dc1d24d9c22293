#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "supple/solve/conjugate_gradient.hpp"
#include "supple/subspace/rigid_clusters.hpp"
#include "supple/subspace/sparse_blocks.hpp"

namespace supple::detail {

/// Solves in full space by conjugate gradients. The preconditioner is the inverse diagonal blocks plus an exact solve
/// for the rigid motions of clusters. It is zero at pinned vertices, which so never move.
template <Real T, int Dim>
class SparseHessian : public SparseBlocks<T, Dim> {
 public:
  template <class S>
  explicit SparseHessian(const S& subspace) : SparseHessian(subspace.body()) {}

  explicit SparseHessian(const Body<T, Dim>& body)
      : SparseBlocks<T, Dim>(body), clusters_(body), inverses_(static_cast<std::size_t>(body.vertex_count())) {}

  void clear(const Vector<T>& state) {
    SparseBlocks<T, Dim>::clear(state);
    clusters_.move_to(state);
  }

  void factor() {
    for (int vertex = 0; vertex < std::ssize(inverses_); ++vertex) {
      at(inverses_, vertex) = this->regularise(vertex, 4 * std::numeric_limits<T>::epsilon());
    }
    for (const Stencil<T, Dim>& stencil : this->stencils()) {
      for (int k = 0; k <= Dim; ++k) {
        at(inverses_, at(stencil.vertices, k)) += stencil.block(k, k);
      }
    }
    for (Tensor<T, Dim>& block : inverses_) {
      block = inverse(block);
    }
    for (const int vertex : this->body().pinned()) {
      at(inverses_, vertex) = {};
    }
    clusters_.factor([&](int row, const auto& visit) { this->for_each_block(row, visit); });
  }

  void solve(Vector<T>& vector, T tolerance) {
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

 private:
  RigidClusters<T, Dim> clusters_;
  std::vector<Tensor<T, Dim>> inverses_;
  ConjugateGradient<T> solver_;
};

}  // namespace supple::detail
