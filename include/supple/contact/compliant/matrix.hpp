#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "supple/body/body.hpp"
#include "supple/core/parallel.hpp"
#include "supple/core/rigid.hpp"
#include "supple/core/short_table.hpp"
#include "supple/core/thread_scratch.hpp"
#include "supple/io/archive.hpp"

namespace supple::detail {

/// How far each vertex moves, outside the subspace, under a unit force at a surface vertex, in m/N:
///
///   G = Z Z^T + N
///
/// Z spans the responses to even loads on patches of the surface. What is left, N, is the response with every patch
/// held still on average, which dies out within a few patches and is stored as blocks.
template <Real T, int Dim>
struct ComplianceMatrix {
  using Block = Tensor<T, Dim>;
  using Column = Tensor<T, Dim, 1>;

  struct Load {
    int vertex = 0;
    Column force{};
  };

  ShortTable<T> far;  ///< Z, with a row for each axis of each vertex. Every step reads all of the surface's.

  /// The blocks of source v are starts[2 v] to starts[2 v + 2]: first those of surface vertices, ascending, and from
  /// starts[2 v + 1] those of inner ones.
  Indices starts;
  Indices targets;
  std::vector<Block> blocks;

  /// G(target, source), for two surface vertices.
  [[nodiscard]] Block between(int target, int source) const;

  /// Writes G f to the rows of `vertices`, and spoils other rows. Unless `inner`, they must be on the surface.
  void multiply(std::span<const Load> loads, std::span<const int> vertices, bool inner, Points<T, Dim>& result) const;

  [[nodiscard]] std::size_t bytes() const {
    return far.bytes() + (starts.size() + targets.size()) * sizeof(int) + blocks.size() * sizeof(Block);
  }

  void save(Archive& archive) const;

  [[nodiscard]] static ComplianceMatrix load(const Archive& archive, const Body<T, Dim>& body);

 private:
  using Packs = Tensor<Pack<T>, Dim, 1>;

  [[nodiscard]] Packs integers(int vertex, Index k, int half) const {
    return Packs::of([&](int axis) { return at(far.integers(Index{vertex} * Dim + axis, k), half); });
  }

  [[nodiscard]] Pack<T> weights(Index k, int half) const { return far.scales(2 * k + half) * far.scales(2 * k + half); }

  /// Z^T f, times the columns' scales, in this thread's scratch.
  [[nodiscard]] const Pack<T>* far_factors(std::span<const Load> loads) const;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/contact/compliant/matrix.ipp"
#endif
