#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "supple/body/basis.hpp"
#include "supple/body/body.hpp"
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

  Basis<T, Dim> far;  ///< Z

  /// The blocks of source v are starts[2 v] to starts[2 v + 2]: first those of surface vertices, ascending, and from
  /// starts[2 v + 1] those of inner ones.
  Indices starts;
  Indices targets;
  std::vector<Block> blocks;

  /// G(target, source), for two surface vertices.
  [[nodiscard, gnu::flatten]] Block between(int target, int source) const {
    const Table<T>& table = far.table();
    const Pack<T>* const rows = table.row(Index{target} * Dim);
    const Pack<T>* const cols = table.row(Index{source} * Dim);
    Tensor<Pack<T>, Dim> sums{};
    for (Index k = 0; k < table.packs(); ++k) {
      sums += Tensor<Pack<T>, Dim>::generate(
          [&](int i, int j) { return rows[i * table.packs() + k] * cols[j * table.packs() + k]; });
    }
    Block block = Block::generate([&](int i, int j) { return simd::sum(sums(i, j)); });
    const auto end = targets.begin() + at(starts, 2 * source + 1);
    if (const auto found = std::lower_bound(targets.begin() + at(starts, 2 * source), end, target);
        found != end && *found == target) {
      block += at(blocks, found - targets.begin());
    }
    return block;
  }

  /// Writes G f to the rows of `vertices`, and spoils other rows. Unless `inner`, they must be on the surface.
  void multiply(std::span<const Load> loads, std::span<const int> vertices, bool inner, Points<T, Dim>& result) const {
    thread_local Vector<T> factors;
    factors.setZero(far.size());
    for (const Load& load : loads) {
      for (int axis = 0; axis < Dim; ++axis) {
        factors += load.force[axis] * far.matrix().row(Index{load.vertex} * Dim + axis).transpose();
      }
    }
    far.evaluate(factors, vertices,
                 [&](int vertex, const Column& value) { set_point(result, vertex, to_matrix(value)); });
    for (const Load& load : loads) {
      for (int k = at(starts, 2 * load.vertex); k < at(starts, 2 * load.vertex + (inner ? 2 : 1)); ++k) {
        add_point(result, at(targets, k), to_matrix(at(blocks, k) * load.force));
      }
    }
  }

  [[nodiscard]] std::size_t bytes() const {
    return static_cast<std::size_t>(far.table().rows() * far.table().packs()) * sizeof(Pack<T>) +
           (starts.size() + targets.size()) * sizeof(int) + blocks.size() * sizeof(Block);
  }

  void save(Archive& archive) const {
    RowMatrix<T> entries(std::ssize(blocks), Dim * Dim);
    for (Index k = 0; k < entries.rows(); ++k) {
      std::copy_n(to_matrix(at(blocks, k)).data(), Dim * Dim, &entries(k, 0));
    }
    archive.put("compliance.far", far.matrix());
    archive.put("compliance.starts", starts);
    archive.put("compliance.targets", targets);
    archive.put("compliance.blocks", entries);
  }

  [[nodiscard]] static ComplianceMatrix load(const Archive& archive, const Body<T, Dim>& body) {
    ComplianceMatrix matrix{{Table<T>(archive.matrix<T>("compliance.far", body.rest().size(), -1)), Layout::vectors},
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
};

}  // namespace supple::detail
