#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "supple/geometry/subdivide.hpp"
#include "supple/geometry/topology.hpp"

namespace supple {

template <Real T, int Dim>
SUPPLE_INLINE Subdivision<T, Dim> halve_edges(const VolumeMesh<T, Dim>& mesh) {
  using Cell = std::array<int, Dim + 1>;
  constexpr Index parts = Dim == 2 ? 4 : 8;
  detail::check_vertices(mesh.vertices, mesh.cells, "cell");
  Subdivision<T, Dim> result{{mesh.vertices, Simplices<Dim + 1>(parts * mesh.cells.rows(), Dim + 1)},
                             find_edges(mesh.cells)};
  Points<T, Dim>& vertices = result.mesh.vertices;
  vertices.conservativeResize(mesh.vertices.rows() + result.edges.rows(), Dim);
  std::map<std::pair<int, int>, int> middles;
  for (Index edge = 0; edge < result.edges.rows(); ++edge) {
    middles[{result.edges(edge, 0), result.edges(edge, 1)}] = static_cast<int>(mesh.vertices.rows() + edge);
    detail::set_point(vertices, mesh.vertices.rows() + edge, centroid(mesh.vertices, result.edges, edge));
  }
  const auto middle = [&](int a, int b) { return a == b ? a : middles.at({std::min(a, b), std::max(a, b)}); };

  Index row = 0;
  const auto add = [&](const Cell& cell) { std::ranges::copy(cell, result.mesh.cells.data() + (Dim + 1) * row++); };
  for (Index number = 0; number < mesh.cells.rows(); ++number) {
    Cell cell = corners_of(mesh.cells, number);
    for (const int corner : cell) {
      Cell part{};
      std::ranges::transform(cell, part.begin(), [&](int other) { return middle(corner, other); });
      add(part);
    }
    if constexpr (Dim == 2) {
      add({middle(cell[0], cell[1]), middle(cell[1], cell[2]), middle(cell[2], cell[0])});
    } else {
      // What is left is an octahedron. Cutting it along its shortest diagonal keeps the cells' shapes (Zhang 1995).
      const auto diagonal = [&](const Cell& c) {
        return (detail::point(vertices, middle(c[0], c[1])) - detail::point(vertices, middle(c[2], c[3]))).norm();
      };
      const auto [a, b, c, d] = std::ranges::min(
          {cell, Cell{cell[0], cell[2], cell[3], cell[1]}, Cell{cell[0], cell[3], cell[1], cell[2]}}, {}, diagonal);
      const std::array ring{middle(a, c), middle(a, d), middle(b, d), middle(b, c)};
      for (std::size_t k = 0; k < 4; ++k) {
        add({middle(a, b), middle(c, d), ring.at(k), ring.at((k + 1) % 4)});
      }
    }
    if (!mesh.regions.empty()) {
      result.mesh.regions.resize(static_cast<std::size_t>(row), detail::at(mesh.regions, number));
    }
  }
  return result;
}

SUPPLE_FOR_SPACES(FUNCTION, halve_edges)

}  // namespace supple
