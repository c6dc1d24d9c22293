#pragma once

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
    coarse_is_stale_ = true;
  }

  void factor();

  void solve(Vector<T>& vector, T tolerance);

 private:
  template <class Visit>
  void for_each_vertex(const Visit& visit) const {
    parallel_for(std::ssize(inverses_), rows_at_a_time, [&](Index begin, Index end) SUPPLE_FLATTEN {
      for (auto vertex = static_cast<int>(begin); vertex < end; ++vertex) {
        visit(vertex);
      }
    });
  }

  RigidClusters<T, Dim> clusters_;
  std::vector<Tensor<T, Dim>> inverses_;
  ConjugateGradient<T> solver_{Dim * rows_at_a_time};

  // The coarse level serves until the cells are assembled anew, or until the contacts have changed so much that a solve
  // takes half as many iterations again as its first.
  bool coarse_is_stale_ = true;
  int first_iterations_ = 0;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/subspace/sparse_hessian.ipp"
#endif
