#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "supple/contact/compliant/matrix.hpp"

namespace supple::detail {

template <Real T, int Dim>
[[gnu::flatten]] SUPPLE_INLINE auto ComplianceMatrix<T, Dim>::between(int target, int source) const -> Block {
  Tensor<Pack<T>, Dim> sums{};
  for (Index k = 0; k < far.pairs(); ++k) {
    for (int half = 0; half < 2; ++half) {
      sums += outer(integers(target, k, half) * weights(k, half), integers(source, k, half));
    }
  }
  Block block = Block::generate([&](int i, int j) { return simd::sum(sums(i, j)); });
  const auto end = targets.begin() + at(starts, 2 * source + 1);
  if (const auto found = std::lower_bound(targets.begin() + at(starts, 2 * source), end, target);
      found != end && *found == target) {
    block += at(blocks, found - targets.begin());
  }
  return block;
}

template <Real T, int Dim>
SUPPLE_INLINE void ComplianceMatrix<T, Dim>::multiply(std::span<const Load> loads, std::span<const int> vertices,
                                                      bool inner, Points<T, Dim>& result) const {
  const Pack<T>* const factors = far_factors(loads);
  parallel_for(std::ssize(vertices), 256, [&](Index begin, Index end) SUPPLE_FLATTEN {
    for (Index i = begin; i < end; ++i) {
      const int vertex = at(vertices, i);
      Packs even{};
      Packs odd{};
      for (Index k = 0; k < far.pairs(); ++k) {
        even += integers(vertex, k, 0) * factors[2 * k];
        odd += integers(vertex, k, 1) * factors[2 * k + 1];
      }
      set_point(result, vertex, simd::sum(even + odd));
    }
  });
  for (const Load& load : loads) {
    for (int k = at(starts, 2 * load.vertex); k < at(starts, 2 * load.vertex + (inner ? 2 : 1)); ++k) {
      add_point(result, at(targets, k), to_matrix(at(blocks, k) * load.force));
    }
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void ComplianceMatrix<T, Dim>::save(Archive& archive) const {
  RowMatrix<T> entries(std::ssize(blocks), Dim * Dim);
  for (Index k = 0; k < entries.rows(); ++k) {
    std::copy_n(to_matrix(at(blocks, k)).data(), Dim * Dim, &entries(k, 0));
  }
  archive.put("compliance.far", far.values().view());
  archive.put("compliance.starts", starts);
  archive.put("compliance.targets", targets);
  archive.put("compliance.blocks", entries);
}

template <Real T, int Dim>
SUPPLE_INLINE auto ComplianceMatrix<T, Dim>::load(const Archive& archive, const Body<T, Dim>& body)
    -> ComplianceMatrix {
  ComplianceMatrix matrix{ShortTable<T>(Table<T>(archive.matrix<T>("compliance.far", body.rest().size(), -1))),
                          archive.integers("compliance.starts"),
                          archive.indices("compliance.targets", body.vertex_count()),
                          {}};
  require(std::ssize(matrix.starts) == 2 * body.vertex_count() + 1 && std::ranges::is_sorted(matrix.starts) &&
              matrix.starts.front() == 0 && matrix.starts.back() == std::ssize(matrix.targets),
          "the compliance's blocks are out of order: the file is damaged");
  const RowMatrix<T> entries = archive.matrix<T>("compliance.blocks", std::ssize(matrix.targets), Dim * Dim);
  matrix.blocks.reserve(matrix.targets.size());
  for (Index k = 0; k < entries.rows(); ++k) {
    matrix.blocks.push_back(Block::generate([&](int i, int j) { return entries(k, j * Dim + i); }));
  }
  return matrix;
}

template <Real T, int Dim>
[[gnu::flatten]] SUPPLE_INLINE const Pack<T>* ComplianceMatrix<T, Dim>::far_factors(std::span<const Load> loads) const {
  thread_local decltype(auto) factors = thread_scratch<std::vector<Pack<T>>>();
  factors.assign(static_cast<std::size_t>(2 * far.pairs()), Pack<T>(T{0}));
  for (const Load& load : loads) {
    const Packs force = to_tensor<Pack<T>>(to_matrix(load.force));
    for (Index k = 0; k < far.pairs(); ++k) {
      for (int half = 0; half < 2; ++half) {
        at(factors, 2 * k + half) += inner(force, integers(load.vertex, k, half)) * weights(k, half);
      }
    }
  }
  return factors.data();
}

SUPPLE_FOR_SPACES(STRUCT, ComplianceMatrix)

}  // namespace supple::detail
