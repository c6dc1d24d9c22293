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
  template <std::invocable<int, const Tensor<T, Dim, 1>&> Receive>
  void evaluate(const Vector<T>& q, std::span<const int> vertices, const Receive& receive) const {
    const Table<T>& factors = spread(q);
    parallel_for(std::ssize(vertices), grain, [&](Index begin, Index end) SUPPLE_FLATTEN {
      for (Index i = begin; i < end; ++i) {
        receive(detail::at(vertices, i), value(factors, detail::at(vertices, i)));
      }
    });
  }

  /// Adds `scale` times the transpose, applied to the given rows of `loads`, to `sum`.
  void add_transposed(std::span<const int> vertices, const Points<T, Dim>& loads, Vector<T>& sum, T scale = 1) const {
    reduce(
        vertices, [&](int vertex, Index /*part*/) { return to_tensor<T>(detail::point(loads, vertex)) * scale; }, sum);
  }

  /// The same for the loads turned by `turn`. Returns the sum of load value^T, with the values at q, while the rows are
  /// in cache.
  Tensor<T, Dim> add_transposed_and_moment(const Vector<T>& q, std::span<const int> vertices,
                                           const Points<T, Dim>& loads, const Tensor<T, Dim>& turn,
                                           Vector<T>& sum) const {
    struct alignas(64) Moment {
      Tensor<T, Dim> sum{};
    };
    const Table<T>& factors = spread(q);
    std::array<Moment, max_parts> moments;
    reduce(
        vertices,
        [&](int vertex, Index part) {
          const Tensor<T, Dim, 1> load = turn * to_tensor<T>(detail::point(loads, vertex));
          detail::at(moments, part).sum += outer(load, value(factors, vertex));
          return load;
        },
        sum);
    for (Index part = 1; part < max_parts; ++part) {
      moments[0].sum += detail::at(moments, part).sum;
    }
    return moments[0].sum;
  }

 private:
  using Packs = Tensor<Pack<T>, Dim, 1>;
  static constexpr int groups = PerAxis ? 1 : Dim;
  static constexpr Index grain = 256;
  static constexpr Index max_parts = 16;

  /// q in rows that line up with the table's. Scratch belongs to the calling thread, so that const calls neither
  /// allocate nor collide.
  [[nodiscard]] const Table<T>& spread(const Vector<T>& q) const {
    thread_local Table<T> factors;
    factors.set_zero(groups, table_.cols());
    auto entries = factors.view();
    for (Index k = 0; k < groups * table_.cols(); ++k) {
      entries(k % groups, k / groups) = q(k);
    }
    return factors;
  }

  [[nodiscard]] Tensor<T, Dim, 1> value(const Table<T>& factors, int vertex) const {
    Packs sums{};
    for (Index k = 0; k < table_.packs(); ++k) {
      sums += Packs::of([&](int axis) { return row(vertex, axis)[k] * factors.row(axis % groups)[k]; });
    }
    return Tensor<T, Dim, 1>::of([&](int axis) { return simd::sum(sums[axis]); });
  }

  template <class Load>
  void reduce(std::span<const int> vertices, const Load& load, Vector<T>& sum) const {
    thread_local Table<T> scratch;
    Table<T>& parts = scratch;
    parts.set_zero(max_parts * groups, table_.cols());
    const Index share = std::max(grain, (std::ssize(vertices) + max_parts - 1) / max_parts);
    parallel_for(std::ssize(vertices), share, [&](Index begin, Index end) SUPPLE_FLATTEN {
      const Index packs = table_.packs();
      Pack<T>* const sums = parts.row(begin / share * groups);
      for (Index i = begin; i < end; ++i) {
        const Pack<T>* const rows = row(detail::at(vertices, i), 0);
        const Tensor<T, Dim, 1> force = load(detail::at(vertices, i), begin / share);
        const Packs forces = Packs::of([&](int axis) { return Pack<T>(force[axis]); });
        for (Index k = 0; k < packs; ++k) {
          if constexpr (PerAxis) {
            sums[k] += inner(forces, Packs::of([&](int axis) { return rows[axis * packs + k]; }));
          } else {
#pragma GCC unroll 3
            for (int axis = 0; axis < Dim; ++axis) {
              sums[axis * packs + k] += forces[axis] * rows[k];
            }
          }
        }
      }
    });
    const auto totals = parts.view();
    for (Index part = 0; part * share < std::ssize(vertices); ++part) {
      for (Index k = 0; k < groups * table_.cols(); ++k) {
        sum(k) += totals(part * groups + k % groups, k / groups);
      }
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

namespace detail {

// Coordinates, seen as one point for each handle or vertex.

template <int Dim, Real T>
[[nodiscard]] Vector<T, Dim> point(const Vector<T>& q, Index row) {
  return Vector<T, Dim>::Map(q.data() + row * Dim);
}

template <int Dim, Real T>
void set_point(Vector<T>& q, Index row, const std::type_identity_t<Vector<T, Dim>>& value) {
  Vector<T, Dim>::Map(q.data() + row * Dim) = value;
}

template <int Dim, Real T>
void add_point(Vector<T>& q, Index row, const std::type_identity_t<Vector<T, Dim>>& value) {
  Vector<T, Dim>::Map(q.data() + row * Dim) += value;
}

}  // namespace detail
}  // namespace supple
