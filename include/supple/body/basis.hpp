#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <span>

#include "supple/core/parallel.hpp"
#include "supple/core/table.hpp"
#include "supple/core/tensor.hpp"

namespace supple {

/// A vector at each vertex that is linear in the coordinates q, and the transpose of that map, on chosen vertices.
///
/// With `PerAxis`, the matrix has a row for each axis of each vertex and a column for each coordinate. Without, it is
/// a matrix of skinning weights, a row a vertex and a column a handle, and q holds Dim coordinates for each handle.
template <Real T, int Dim, bool PerAxis>
class Basis {
 public:
  Basis() = default;
  explicit Basis(const Matrix<T>& matrix) : table_(matrix) {}

  [[nodiscard]] typename Table<T>::ConstView matrix() const { return table_.view(); }

  /// Calls `receive(vertex, value)` for each of the vertices, from several threads.
  template <std::invocable<int, const Vector<T, Dim>&> Receive>
  void evaluate(const Vector<T>& q, std::span<const int> vertices, const Receive& receive) const {
    const Table<T>& factors = spread(q);
    parallel_for(std::ssize(vertices), grain, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        receive(detail::at(vertices, i), value(factors, detail::at(vertices, i)));
      }
    });
  }

  /// Adds `scale` times the transpose, applied to the given rows of `loads`, to `sum`.
  void add_transposed(std::span<const int> vertices, const Points<T, Dim>& loads, Vector<T>& sum, T scale = 1) const {
    reduce(
        vertices, [&](int vertex, Index /*part*/) -> Vector<T, Dim> { return scale * loads.row(vertex); }, sum);
  }

  /// The same for the loads that `load(vertex)` gives. Returns the sum of load value^T, with the values at q, while
  /// the rows are in cache.
  template <std::invocable<int> Load>
  Matrix<T, Dim> add_transposed_and_moment(const Vector<T>& q, std::span<const int> vertices, const Load& load,
                                           Vector<T>& sum) const {
    struct alignas(64) Moment {
      Matrix<T, Dim> sum = Matrix<T, Dim>::Zero();
    };
    const Table<T>& factors = spread(q);
    std::array<Moment, max_parts> moments;
    reduce(
        vertices,
        [&](int vertex, Index part) {
          Vector<T, Dim> force = load(vertex);
          detail::at(moments, part).sum += force.lazyProduct(value(factors, vertex).transpose());
          return force;
        },
        sum);
    for (Index part = 1; part < max_parts; ++part) {
      moments[0].sum += detail::at(moments, part).sum;
    }
    return moments[0].sum;
  }

 private:
  static constexpr int groups = PerAxis ? 1 : Dim;
  static constexpr Index grain = 256;
  static constexpr Index max_parts = 16;

  /// q in rows that line up with the table's. Scratch belongs to the calling thread, so that const calls neither
  /// allocate nor collide.
  [[nodiscard]] const Table<T>& spread(const Vector<T>& q) const {
    thread_local Table<T> factors;
    factors.set_zero(groups, table_.cols());
    factors.view() = Matrix<T, groups, Eigen::Dynamic>::Map(q.data(), groups, table_.cols());
    return factors;
  }

  [[nodiscard, gnu::always_inline]] Vector<T, Dim> value(const Table<T>& factors, int vertex) const {
    std::array<Pack<T>, Dim> sums;
    sums.fill(Pack<T>(T{0}));
    for (Index k = 0; k < table_.packs(); ++k) {
#pragma GCC unroll 3
      for (int axis = 0; axis < Dim; ++axis) {
        detail::at(sums, axis) = simd::fma(row(vertex, axis)[k], factors.row(axis % groups)[k], detail::at(sums, axis));
      }
    }
    Vector<T, Dim> result;
#pragma GCC unroll 3
    for (int axis = 0; axis < Dim; ++axis) {
      result(axis) = simd::sum(detail::at(sums, axis));
    }
    return result;
  }

  template <class Load>
  void reduce(std::span<const int> vertices, const Load& load, Vector<T>& sum) const {
    thread_local Table<T> scratch;
    Table<T>& parts = scratch;
    parts.set_zero(max_parts * groups, table_.cols());
    const Index share = std::max(grain, (std::ssize(vertices) + max_parts - 1) / max_parts);
    parallel_for(std::ssize(vertices), share, [&](Index begin, Index end) {
      const Index part = begin / share;
      const Index packs = table_.packs();
      Pack<T>* const sums = parts.row(part * groups);
      for (Index i = begin; i < end; ++i) {
        const Pack<T>* const rows = row(detail::at(vertices, i), 0);
        const Tensor<Pack<T>, Dim, 1> force = simd::broadcast(load(detail::at(vertices, i), part));
        for (Index k = 0; k < packs; ++k) {
          if constexpr (PerAxis) {
            sums[k] += inner(force, Tensor<Pack<T>, Dim, 1>::Map(rows + k, Eigen::InnerStride<>(packs)));
          } else {
            Tensor<Pack<T>, Dim, 1>::Map(sums + k, Eigen::InnerStride<>(packs)) += force * rows[k];
          }
        }
      }
    });
    for (Index part = 0; part * share < std::ssize(vertices); ++part) {
      Matrix<T, groups, Eigen::Dynamic>::Map(sum.data(), groups, table_.cols()) +=
          parts.view().middleRows(part * groups, groups);
    }
  }

  [[nodiscard]] const Pack<T>* row(Index vertex, int axis) const {
    return table_.row(PerAxis ? vertex * Dim + axis : vertex);
  }

  Table<T> table_;
};

template <Real T, int Dim>
using SkinningWeights = Basis<T, Dim, false>;

template <Real T, int Dim>
using VectorBasis = Basis<T, Dim, true>;

/// Coordinates seen as one row for each handle or vertex.
template <int Dim, Real T>
[[nodiscard]] Eigen::Map<Points<T, Dim>> as_points(Vector<T>& q) {
  return {q.data(), q.size() / Dim, Dim};
}

template <int Dim, Real T>
[[nodiscard]] Eigen::Map<const Points<T, Dim>> as_points(const Vector<T>& q) {
  return {q.data(), q.size() / Dim, Dim};
}

}  // namespace supple
