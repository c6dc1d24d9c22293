#pragma once

#include <algorithm>
#include <utility>

#include "supple/contact/compliant/cache.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE int ComplianceCache<T, Dim>::admit(int vertex, const ComplianceMatrix<T, Dim>& matrix) {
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

template <Real T, int Dim>
SUPPLE_INLINE void ComplianceCache<T, Dim>::keep_only(const IndexSet& vertices) {
  for (int& vertex : vertices_) {
    if (vertex >= 0 && !vertices.contains(vertex)) {
      at(slots_, std::exchange(vertex, -1)) = -1;
    }
  }
  while (used_ > 0 && at(vertices_, used_ - 1) < 0) {
    --used_;
  }
}

template <Real T, int Dim>
[[gnu::flatten]] SUPPLE_INLINE void ComplianceCache<T, Dim>::add_force(int slot, const Column& force) {
  const Tensor<Pack<T>, Dim, 1> factors = to_tensor<Pack<T>>(to_matrix(force));
  const Pack<T>* const rows = block_.row(Index{slot} * Dim);
  Pack<T>* const sums = moved_.row(0);
  const Index stride = block_.packs();
  for (Index k = 0, end = simd::padded<T>(used_ * Dim) / pack_size<T>; k < end; ++k) {
    sums[k] += inner(factors, Tensor<Pack<T>, Dim, 1>::of([&](int axis) { return rows[axis * stride + k]; }));
  }
}

SUPPLE_FOR_SPACES(CLASS, ComplianceCache)

}  // namespace supple::detail
