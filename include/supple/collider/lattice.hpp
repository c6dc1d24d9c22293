#pragma once

#include <array>
#include <utility>

#include "supple/core/tensor.hpp"
#include "supple/geometry/grid.hpp"

namespace supple::detail {

/// Values on a grid, interpolated multilinearly at a pack of points. It costs a tenth of a `GridSdf`'s query.
template <Real T, int Dim>
struct Lattice {
  using V = Pack<T>;
  using Vec = Tensor<V, Dim, 1>;

  struct Sample {
    V value;
    Vec gradient;
  };

  Grid<T, Dim> grid;
  Vector<T> values;

  /// Beyond the grid it keeps the value at the nearest point, plus `slope` times the way there.
  [[nodiscard, gnu::flatten]] Sample operator()(const Vec& points, T slope) const {
    const V zero = T{0};
    const T per_cell = 1 / grid.spacing;
    Vec within;
    Vec beyond;
    V first = zero;
    std::array<Index, Dim> strides{};
    Index stride = 1;
#pragma GCC unroll 3
    for (int axis = 0; axis < Dim; ++axis) {
      const V place = (points[axis] - grid.origin(axis)) * per_cell;
      const V last = static_cast<T>(grid.counts(axis) - 1);
      // Written so that a NaN is clamped too.
      const V inside = simd::min(simd::select(place > zero, place, zero), last);
      const V cell = simd::min(simd::floor(inside), last - T{1});
      within[axis] = inside - cell;
      beyond[axis] = place - inside;
      first += cell * static_cast<T>(stride);
      at(strides, axis) = std::exchange(stride, stride * grid.counts(axis));
    }

    constexpr int count = 1 << Dim;
    std::array<Sample, count> corners;
    for (Index lane = 0; lane < pack_size<T>; ++lane) {
      const T* const cell = values.data() + static_cast<Index>(simd::get(first, lane));
#pragma GCC unroll 8
      for (int k = 0; k < count; ++k) {
        simd::set(at(corners, k).value, lane, cell[k % 2 + k / 2 % 2 * strides[1] + k / 4 * strides[Dim - 1]]);
      }
    }
#pragma GCC unroll 3
    for (int axis = Dim - 1; axis >= 0; --axis) {
#pragma GCC unroll 4
      for (int k = 0; k < 1 << axis; ++k) {
        Sample& low = at(corners, k);
        const Sample& high = at(corners, k + (1 << axis));
#pragma GCC unroll 2
        for (int done = axis + 1; done < Dim; ++done) {
          low.gradient[done] += (high.gradient[done] - low.gradient[done]) * within[axis];
        }
        low.gradient[axis] = (high.value - low.value) * per_cell;
        low.value += (high.value - low.value) * within[axis];
      }
    }

    const V way = simd::sqrt(inner(beyond, beyond));
    const V rate = slope / simd::max(way, V(T(1e-20)));
    return {corners[0].value + way * (slope * grid.spacing), Vec::of([&](int axis) {
              return simd::select(beyond[axis] == zero, corners[0].gradient[axis], beyond[axis] * rate);
            })};
  }
};

}  // namespace supple::detail
