#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <utility>

#include "supple/collider/concept.hpp"
#include "supple/geometry/distance.hpp"
#include "supple/geometry/grid.hpp"

namespace supple {

/// A signed distance field on a grid. A quadratic B-spline interpolates it, so the contact force is continuous; that
/// rounds sharp edges by about a third of a cell. Copies share the grid.
template <Real T, int Dim>
class GridSdf : public Placed<T, Dim> {
 public:
  /// `resolution` is the number of cells along the mesh's longest side. The mesh need not be closed.
  explicit GridSdf(const SurfaceMesh<T, Dim>& mesh, int resolution = Dim == 2 ? 256 : 64) {
    detail::require(resolution >= 4, "a distance grid's resolution must be at least 4, but is ", resolution);
    const MeshDistance<T, Dim> exact(mesh);
    bounds_ = bounding_box(mesh.vertices);
    detail::require_positive(bounds_.sizes().maxCoeff(), "the collider's size");
    const T spacing = bounds_.sizes().maxCoeff() / static_cast<T>(resolution);
    const Vector<T, Dim> margin = Vector<T, Dim>::Constant(4 * spacing);
    grid_ = Grid<T, Dim>::around({bounds_.min() - margin, bounds_.max() + margin}, spacing);
    values_ = std::make_shared<const Vector<T>>(exact.sample(grid_));
    detail::require(values_->minCoeff() < 0, "the collider has no inside at a resolution of ", resolution,
                    ": it is flat, or thinner than a cell");
  }

  /// From values at the nodes of a grid, which must reach at least two cells beyond `bounds`.
  GridSdf(const Grid<T, Dim>& grid, Vector<T> values, const Box<T, Dim>& bounds)
      : grid_(grid), bounds_(bounds), values_(std::make_shared<const Vector<T>>(std::move(values))) {
    detail::require_positive(grid.spacing, "a grid's spacing");
    detail::require(grid.counts.minCoeff() >= 3 &&
                        grid.counts.template cast<double>().prod() == static_cast<double>(values_->size()),
                    "a distance grid needs three nodes along each axis, and a value at each node");
    detail::require(values_->allFinite() && grid.origin.allFinite(),
                    "a distance grid holds a value that is not finite");
  }

  void query(std::span<const Vector<T, Dim>> points, std::span<Distance<T, Dim>> distances) const {
    std::ranges::transform(points, distances.begin(), [this](const Vector<T, Dim>& point) { return distance(point); });
  }

  [[nodiscard]] const Box<T, Dim>& bounds() const { return bounds_; }
  [[nodiscard]] const Grid<T, Dim>& grid() const { return grid_; }
  [[nodiscard]] const Vector<T>& values() const { return *values_; }

 private:
  /// Beyond the grid, the distance at its nearest point plus the way there: at most sqrt(2) too large.
  [[nodiscard, gnu::flatten]] Distance<T, Dim> distance(const Vector<T, Dim>& point) const {
    Matrix<T, 3, Dim> weights;
    Matrix<T, 3, Dim> slopes;
    Vector<T, Dim> beyond;
    const T per_cell = 1 / grid_.spacing;
    const T* corner = values_->data();
    Index stride = 1;
#pragma GCC unroll 3
    for (int axis = 0; axis < Dim; ++axis) {
      const T place = (point(axis) - grid_.origin(axis)) * per_cell;
      // In this order, a NaN is clamped too.
      const T inside = std::min(static_cast<T>(grid_.counts(axis) - 2), std::max(T{1}, place));
      const int first = static_cast<int>(inside - T{0.5});
      const T t = inside - T{0.5} - static_cast<T>(first);
      weights.col(axis) << (1 - t) * (1 - t) / 2, T{0.5} + t * (1 - t), t * t / 2;
      slopes.col(axis) << t - 1, 1 - 2 * t, t;
      beyond(axis) = place - inside;
      corner += first * stride;
      stride *= grid_.counts(axis);
    }

    using Row = Eigen::Array<T, 3, 1>;
    const auto line = [&](const T* start, const Vector<T, 3>& factors) -> Row {
      const Index step = grid_.counts(0);
      return factors(0) * Row::Map(start) + factors(1) * Row::Map(start + step) +
             factors(2) * Row::Map(start + 2 * step);
    };
    Row value = Row::Zero();
    Eigen::Array<T, 3, Dim> gradient = Eigen::Array<T, 3, Dim>::Zero();
    if constexpr (Dim == 2) {
      value = line(corner, weights.col(1));
      gradient.col(1) = line(corner, slopes.col(1));
    } else {
#pragma GCC unroll 3
      for (int k = 0; k < 3; ++k) {
        const T* const layer = corner + Index{k} * grid_.counts(0) * grid_.counts(1);
        const Row along = line(layer, weights.col(1));
        value += weights(k, 2) * along;
        gradient.col(1) += weights(k, 2) * line(layer, slopes.col(1));
        gradient.col(2) += slopes(k, 2) * along;
      }
    }
    Distance<T, Dim> result{value.matrix().dot(weights.col(0)),
                            gradient.matrix().transpose() * weights.col(0) * per_cell};
    result.gradient(0) = value.matrix().dot(slopes.col(0)) * per_cell;

    if (const T way2 = beyond.squaredNorm(); way2 != 0) {
      const T way = std::sqrt(way2);
      result.value += way * grid_.spacing;
      result.gradient = (beyond.array() == 0).select(result.gradient, beyond / way);
    }
    return result;
  }

  Grid<T, Dim> grid_;
  Box<T, Dim> bounds_;
  std::shared_ptr<const Vector<T>> values_;
};

static_assert(BoundedCollider<GridSdf<float, 3>>);

}  // namespace supple
