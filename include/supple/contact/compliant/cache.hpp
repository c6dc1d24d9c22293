#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "supple/body/shape.hpp"
#include "supple/contact/compliant/matrix.hpp"
#include "supple/core/rigid.hpp"

namespace supple::detail {

/// The dense block of a compliance among the few vertices in contact, and their displacements under the present forces.
/// A vertex keeps its slot from step to step, so its entries are worked out once.
template <Real T, int Dim>
class ComplianceCache {
 public:
  using Column = Tensor<T, Dim, 1>;

  explicit ComplianceCache(Index vertex_count) : slots_(static_cast<std::size_t>(vertex_count), -1) {}

  /// Returns the vertex's slot. The displacements are stale until the next `clear_forces`.
  int admit(int vertex, const ComplianceMatrix<T, Dim>& matrix);

  void reserve(Index vertices) {
    while (std::ssize(vertices_) < vertices) {
      grow();
    }
    moved_.reserve(1, block_.cols());
  }

  /// Frees the slots of all other vertices.
  void keep_only(const IndexSet& vertices);

  [[nodiscard]] Tensor<T, Dim> own(int slot) const {
    return Tensor<T, Dim>::generate([&](int i, int j) { return block_.view()(slot * Dim + i, slot * Dim + j); });
  }

  [[nodiscard]] Column displacement(int slot) const { return read<Dim>(moved_.view().data() + slot * Dim); }

  void clear_forces() { moved_.set_zero(1, block_.cols()); }

  void add_force(int slot, const Column& force);

 private:
  void grow() {
    vertices_.resize(std::max<std::size_t>(80, 2 * vertices_.size()), -1);
    Table<T> larger(Dim * std::ssize(vertices_), Dim * std::ssize(vertices_));
    larger.view().topLeftCorner(block_.rows(), block_.cols()) = block_.view();
    block_ = std::move(larger);
  }

  Indices slots_;     ///< Of each vertex, or -1.
  Indices vertices_;  ///< In each slot, or -1.
  Index used_ = 0;    ///< All later slots are free.
  Table<T> block_;
  Table<T> moved_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/contact/compliant/cache.ipp"
#endif
