#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "supple/geometry/bvh.hpp"
#include "supple/geometry/embedding.hpp"

namespace supple::detail {

template <int Dim>
[[nodiscard]] Vector<double, Dim + 1> barycentric(const VolumeMesh<double, Dim>& solid, int cell,
                                                  const Vector<double, Dim>& point) {
  const Vector<double, Dim> local =
      cell_edges(solid, cell).inverse() * (point - solid.vertices.row(solid.cells(cell, 0)).transpose());
  Vector<double, Dim + 1> weights;
  weights << 1 - local.sum(), local;
  return weights;
}

/// Zero inside the cell. Outside, the nearest point is on a side whose opposite corner has a negative weight.
template <int Dim>
[[nodiscard]] double squared_distance_to_cell(const VolumeMesh<double, Dim>& solid, int cell,
                                              const Vector<double, Dim>& point) {
  const Vector<double, Dim + 1> weights = barycentric(solid, cell, point);
  double least = weights.minCoeff() >= 0 ? 0 : std::numeric_limits<double>::infinity();
  for (int k = 0; k <= Dim; ++k) {
    const auto corner = [&](int step) -> Vector<double, Dim> {
      return solid.vertices.row(solid.cells(cell, (k + step) % (Dim + 1)));
    };
    if (weights(k) >= 0) {
      continue;
    }
    if constexpr (Dim == 2) {
      least = std::min(least, (closest_on_segment(point, corner(1), corner(2)) - point).squaredNorm());
    } else {
      least = std::min(least, (closest_on_triangle(point, corner(1), corner(2), corner(3)) - point).squaredNorm());
    }
  }
  return least;
}

}  // namespace supple::detail

namespace supple {

template <Real T, int Dim>
SUPPLE_INLINE Embedding<T, Dim> embed(const VolumeMesh<T, Dim>& solid, const Points<T, Dim>& points) {
  detail::check_vertices(solid.vertices, solid.cells, "cell");
  const VolumeMesh<double, Dim> precise = solid.template cast<double>();
  const detail::Bvh<double, Dim> tree(precise.vertices, precise.cells);
  Embedding<T, Dim> embedding{Simplices<Dim + 1>(points.rows(), Dim + 1), Points<T, Dim + 1>(points.rows(), Dim + 1),
                              Vector<T>(points.rows())};
  parallel_for(points.rows(), 256, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      const Vector<double, Dim> point = points.row(i).template cast<double>();
      detail::require(point.allFinite(), "point ", i, " is not finite");
      double least = std::numeric_limits<double>::infinity();
      int nearest = -1;
      tree.nearest(point, least, [&](int cell) {
        if (const double distance = detail::squared_distance_to_cell(precise, cell, point);
            distance < least && cell_volume(precise, cell) != 0) {
          least = distance;
          nearest = cell;
        }
        return least;
      });
      detail::require(nearest >= 0, "the solid has no cell with any volume");
      embedding.corners.row(i) = solid.cells.row(nearest);
      embedding.weights.row(i) = detail::barycentric(precise, nearest, point).template cast<T>();
      embedding.gaps(i) = static_cast<T>(std::sqrt(least));
    }
  });
  return embedding;
}

SUPPLE_FOR_SPACES(FUNCTION, embed)

template <Real T, int Dim>
SUPPLE_INLINE Points<T, Dim> interpolate(const Embedding<T, Dim>& embedding, const Points<T, Dim>& positions) {
  detail::require(embedding.corners.size() == 0 || embedding.corners.maxCoeff() < positions.rows(),
                  "the embedding is for a solid of more than these ", positions.rows(), " vertices");
  Points<T, Dim> points(embedding.corners.rows(), Dim);
  for (Index i = 0; i < points.rows(); ++i) {
    // From the first corner, so that large weights do not amplify the rounding of large coordinates.
    const auto first = positions.row(embedding.corners(i, 0));
    points.row(i) = first;
    for (int k = 1; k <= Dim; ++k) {
      points.row(i) += embedding.weights(i, k) * (positions.row(embedding.corners(i, k)) - first);
    }
  }
  return points;
}

SUPPLE_FOR_SPACES(FUNCTION, interpolate)

}  // namespace supple
