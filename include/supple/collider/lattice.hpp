#pragma once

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
  [[nodiscard]] Sample operator()(const Vec& points, T slope) const;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/collider/lattice.ipp"
#endif
