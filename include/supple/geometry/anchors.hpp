#pragma once

#include "supple/core/hide_macros.inc"

#include <vector>

#include "supple/geometry/distance.hpp"
#include "supple/geometry/smoothing.hpp"

namespace supple {

/// The matrix that takes values at a surface's vertices to those at its nearest place to each of the points.
template <Real T>
[[nodiscard]] SparseRows<T> anchor_to(const MeshDistance<T, 3>& surface, const Points<T, 3>& points) {
  std::vector<Eigen::Triplet<T>> entries;
  for (int i = 0; i < points.rows(); ++i) {
    const auto nearest = surface.closest(detail::point(points, i));
    const auto corners = corners_of(surface.mesh().faces, nearest.face);
    const auto arm = [&](Index k) -> Vector<T, 3> {
      return detail::point(surface.mesh().vertices, detail::at(corners, k % 3)) - nearest.point;
    };
    const Vector<T, 3> areas = Vector<T, 3>::NullaryExpr([&](Index k) { return arm(k + 1).cross(arm(k + 2)).norm(); });
    for (int k = 0; k < 3; ++k) {
      entries.emplace_back(i, detail::at(corners, k), areas.sum() > 0 ? areas(k) / areas.sum() : T{1} / 3);
    }
  }
  SparseRows<T> matrix(points.rows(), surface.mesh().vertices.rows());
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

}  // namespace supple

#include "supple/core/restore_macros.inc"
