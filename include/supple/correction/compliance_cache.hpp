#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "supple/body/shape.hpp"
#include "supple/core/rigid.hpp"
#include "supple/correction/compliance_matrix.hpp"

namespace supple::detail {

/// The dense block of a compliance among the few vertices in contact, and their displacements under the present forces.
/// A vertex keeps its slot from step to step, so its entries are worked out once.
template <Real T, int Dim>
class ComplianceCache {
 public:
  using Column = Tensor<T, Dim, 1>;

  explicit ComplianceCache(Index vertex_count) : slots_(static_cast<std::size_t>(vertex_count), -1) {}

  /// Returns the vertex's slot. The displacements are stale until the next `clear_forces`.
  int admit(int vertex, const ComplianceMatrix<T, Dim>& matrix) {
    int& slot = at(slots_, vertex);
    if (slot >= 0) {
      return slot;
    }
    slot = static_cast<int>(std::ranges::find(vertices_, -1) - vertices_.begin());
    if (slot == std::ssize(vertices_)) {
      grow();
    }
    at(vertices_, slot) = vertex;
    used_ = std::max(used_, Index{slot} + 1);
    auto entries = block_.view();
    for (Index other = 0; other < used_; ++other) {
      if (const int partner = at(vertices_, other); partner >= 0) {
        // Always in one order, so that rounding does not depend on which came first.
        const Tensor<T, Dim> block = matrix.between(std::max(vertex, partner), std::min(vertex, partner));
        const Index high = Dim * (vertex > partner ? slot : other);
        const Index low = Dim * (vertex > partner ? other : slot);
        for (int k = 0; k < Dim * Dim; ++k) {
          entries(high + k % Dim, low + k / Dim) = entries(low + k / Dim, high + k % Dim) = block(k % Dim, k / Dim);
        }
      }
    }
    return slot;
  }

  /// Frees the slots of all other vertices.
  void keep_only(const IndexSet& vertices) {
    for (int& vertex : vertices_) {
      if (vertex >= 0 && !vertices.contains(vertex)) {
        at(slots_, std::exchange(vertex, -1)) = -1;
      }
    }
    while (used_ > 0 && at(vertices_, used_ - 1) < 0) {
      --used_;
    }
  }

  [[nodiscard]] Tensor<T, Dim> own(int slot) const {
    return Tensor<T, Dim>::generate([&](int i, int j) { return block_.view()(slot * Dim + i, slot * Dim + j); });
  }

  [[nodiscard]] Column displacement(int slot) const { return read<Dim>(moved_.view().data() + slot * Dim); }

  void clear_forces() { moved_.set_zero(1, block_.cols()); }

  [[gnu::flatten]] void add_force(int slot, const Column& force) {
    const Tensor<Pack<T>, Dim, 1> factors = to_tensor<Pack<T>>(to_matrix(force));
    const Pack<T>* const rows = block_.row(Index{slot} * Dim);
    Pack<T>* const sums = moved_.row(0);
    const Index stride = block_.packs();
    for (Index k = 0, end = simd::padded<T>(used_ * Dim) / pack_size<T>; k < end; ++k) {
      sums[k] += inner(factors, Tensor<Pack<T>, Dim, 1>::of([&](int axis) { return rows[axis * stride + k]; }));
    }
  }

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
