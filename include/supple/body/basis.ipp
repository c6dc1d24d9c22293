#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "supple/body/basis.hpp"

namespace supple {

template <Real T, int Dim>
SUPPLE_INLINE Matrix<double> Basis<T, Dim>::expanded() const {
  const auto entries = matrix();
  const int copies = coordinates_per_column();
  Matrix<double> result = Matrix<double>::Zero(vertex_count() * Dim, size());
  for (Index col = 0; col < result.cols(); ++col) {
    for (Index row = col % copies; row < result.rows(); row += copies) {
      result(row, col) = entries(row / copies, col / copies);
    }
  }
  return result;
}

template <Real T, int Dim>
SUPPLE_INLINE Tensor<T, Dim> Basis<T, Dim>::add_transposed_and_moment(const Vector<T>& q, std::span<const int> vertices,
                                                                      const Points<T, Dim>& loads,
                                                                      const Tensor<T, Dim>& turn,
                                                                      Vector<T>& sum) const {
  struct alignas(64) Moment {
    Tensor<Pack<T>, Dim> sum{};
  };
  const Table<T>& factors = spread(q);
  std::array<Moment, max_parts> moments;
  reduce(
      vertices,
      [&](int vertex, Index part) {
        const Tensor<T, Dim, 1> load = turn * to_tensor<T>(detail::point(loads, vertex));
        detail::at(moments, part).sum += outer(broadcast(load), terms<1, false>(factors, &vertex)[0]);
        return load;
      },
      sum);
  for (Index part = 1; part < max_parts; ++part) {
    moments[0].sum += detail::at(moments, part).sum;
  }
  return Tensor<T, Dim>::generate([&](int i, int j) { return simd::sum(moments[0].sum(i, j)); });
}

template <Real T, int Dim>
SUPPLE_INLINE const Table<T>& Basis<T, Dim>::spread(const Vector<T>& q, Index first) const {
  thread_local decltype(auto) factors = detail::thread_scratch<Table<T>>();
  factors.set_zero(Dim, table_.cols());
  auto entries = factors.view();
  for (Index col = 0; col < table_.cols(); ++col) {
    for (int axis = 0; axis < Dim; ++axis) {
      entries(axis, col) = q(first + (layout_ == Layout::vectors ? col : col * Dim + axis));
    }
  }
  return factors;
}

SUPPLE_FOR_SPACES(CLASS, Basis)

}  // namespace supple
