#pragma once

#include <algorithm>
#include <array>
#include <concepts>

#include "supple/body/body.hpp"
#include "supple/core/pack.hpp"

namespace supple {

/// Several elements, one in each lane. Lanes beyond `count` repeat the last, with no volume.
template <Real T, int Dim>
struct ElementPack {
  using V = Pack<T>;

  Tensor<V, Dim> inverse_edges;
  V volume;
  Lame<V> lame;
  std::array<Eigen::Matrix<int, Dim + 1, 1, Eigen::DontAlign>, V::size> corners;
  Index count = 0;

  /// Takes `element(i)` for i from `first` until the pack is full or i reaches `end`.
  template <std::invocable<Index> Source>
  void load(Index first, Index end, const Source& element) {
    count = std::min(pack_size<T>, end - first);
    for (Index lane = 0; lane < pack_size<T>; ++lane) {
      const Element<T, Dim>& one = element(first + std::min(lane, count - 1));
      simd::set(inverse_edges, lane, one.inverse_edges);
      simd::set(volume, lane, lane < count ? one.volume : T{0});
      simd::set(lame.mu, lane, one.lame.mu);
      simd::set(lame.lambda, lane, one.lame.lambda);
      detail::at(corners, lane) = one.corners;
    }
  }

  /// The gradient of a displacement field within each element, F - I.
  [[nodiscard]] Tensor<V, Dim> gradient(const Points<T, Dim>& field) const {
    std::array<Tensor<V, Dim, 1>, Dim + 1> values;
    for (Index lane = 0; lane < pack_size<T>; ++lane) {
#pragma GCC unroll 4
      for (int corner = 0; corner <= Dim; ++corner) {
        simd::set(detail::at(values, corner), lane, field.row(detail::at(corners, lane)(corner)).transpose());
      }
    }
    Tensor<V, Dim> edges;
#pragma GCC unroll 3
    for (int k = 0; k < Dim; ++k) {
      edges.col(k) = detail::at(values, k + 1) - values[0];
    }
    return edges.lazyProduct(inverse_edges);
  }

  /// The gradient of each corner's hat function, one a column.
  [[nodiscard]] Tensor<V, Dim, Dim + 1> hats() const {
    Tensor<V, Dim, Dim + 1> result;
    result.template rightCols<Dim>() = inverse_edges.transpose();
    result.col(0) = -inverse_edges.colwise().sum().transpose();
    return result;
  }
};

}  // namespace supple
