#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <vector>

#include "supple/geometry/mesh.hpp"

namespace supple::detail {

/// Tetrahedra that can be added and removed one at a time. Each vertex knows its cells.
class EditableMesh {
 public:
  using Point = Vector<double, 3>;
  using Cell = std::array<int, 4>;
  using Edge = std::array<int, 2>;

  explicit EditableMesh(const VolumeMesh<double, 3>& mesh) {
    for (Index vertex = 0; vertex < mesh.vertices.rows(); ++vertex) {
      add_vertex(mesh.vertices.row(vertex));
    }
    for (Index cell = 0; cell < mesh.cells.rows(); ++cell) {
      add(corners_of(mesh.cells, cell));
    }
  }

  [[nodiscard]] int vertex_count() const { return static_cast<int>(points_.size()); }
  [[nodiscard]] int cell_count() const { return slot_count() - static_cast<int>(free_.size()); }
  /// Cells are numbered below this, with gaps.
  [[nodiscard]] int slot_count() const { return static_cast<int>(cells_.size()); }
  [[nodiscard]] bool has_cell(int number) const { return cell(number)[0] >= 0; }
  [[nodiscard]] const Cell& cell(int number) const { return at(cells_, number); }
  [[nodiscard]] const Indices& star(int vertex) const { return at(stars_, vertex); }
  [[nodiscard]] const Point& point(int vertex) const { return at(points_, vertex); }
  [[nodiscard]] double length(Edge edge) const { return (point(edge[0]) - point(edge[1])).norm(); }
  void move(int vertex, const Point& place) { at(points_, vertex) = place; }

  [[nodiscard]] static bool holds(const Cell& cell, int vertex) {
    return cell[0] == vertex || cell[1] == vertex || cell[2] == vertex || cell[3] == vertex;
  }

  [[nodiscard]] static Cell replaced(Cell cell, int from, int to) {
    std::ranges::replace(cell, from, to);
    return cell;
  }

  [[nodiscard]] static std::array<Edge, 6> edges_of(const Cell& c) {
    return {{{c[0], c[1]}, {c[0], c[2]}, {c[0], c[3]}, {c[1], c[2]}, {c[1], c[3]}, {c[2], c[3]}}};
  }

  int add_vertex(const Point& place) {
    points_.push_back(place);
    stars_.emplace_back();
    seen_.push_back(0);
    return vertex_count() - 1;
  }

  void add(const Cell& corners) {
    if (free_.empty()) {
      free_.push_back(slot_count());
      cells_.emplace_back();
    }
    at(cells_, free_.back()) = corners;
    for (const int vertex : corners) {
      at(stars_, vertex).push_back(free_.back());
    }
    free_.pop_back();
  }

  void remove(int number) {
    for (const int vertex : cell(number)) {
      Indices& cells = at(stars_, vertex);
      *std::ranges::find(cells, number) = cells.back();
      cells.pop_back();
    }
    at(cells_, number)[0] = -1;
    free_.push_back(number);
  }

  /// The cells at an edge. None if there is no such edge.
  [[nodiscard]] Indices ring(Edge edge) const {
    Indices cells;
    std::ranges::copy_if(star(edge[0]), std::back_inserter(cells),
                         [&](int number) { return holds(cell(number), edge[1]); });
    return cells;
  }

  /// The other ends of a vertex's edges. For one thread at a time.
  [[nodiscard]] Indices neighbours(int vertex) const {
    Indices others;
    others.reserve(32);
    for (const int number : star(vertex)) {
      for (const int other : cell(number)) {
        if (other != vertex && at(seen_, other) == 0) {
          at(seen_, other) = 1;
          others.push_back(other);
        }
      }
    }
    for (const int other : others) {
      at(seen_, other) = 0;
    }
    return others;
  }

  /// Cuts an edge and its cells in two, at this share of its way, and returns the new vertex.
  int split(Edge edge, double share) {
    const int middle = add_vertex((1 - share) * point(edge[0]) + share * point(edge[1]));
    for (const int number : ring(edge)) {
      const Cell corners = cell(number);
      remove(number);
      add(replaced(corners, edge[0], middle));
      add(replaced(corners, edge[1], middle));
    }
    return middle;
  }

  /// Joins the edge's second vertex to its first.
  void collapse(Edge edge) {
    for (const int number : Indices(star(edge[1]))) {
      const Cell corners = cell(number);
      remove(number);
      if (!holds(corners, edge[0])) {
        add(replaced(corners, edge[1], edge[0]));
      }
    }
  }

  /// The link condition (Dey et al. 1999): collapsing an edge keeps the topology if all that lies opposite both of its
  /// ends lies opposite the edge too. The boundary counts as joined to one more vertex.
  [[nodiscard]] bool keeps_topology(Edge edge) const {
    std::array<std::vector<Simplex>, 3> links;  // Of each end, and of the edge.
    for (std::size_t end = 0; end < 2; ++end) {
      for (Simplex triangle : link(edge.at(end))) {
        const bool at_edge = std::ranges::count(triangle, edge.at(1 - end)) > 0;
        std::ranges::replace(triangle, edge.at(1 - end), none);
        std::ranges::sort(triangle);
        const auto [a, b, c] = triangle;
        std::vector<Simplex>& list = links.at(at_edge ? 2 : end);
        list.insert(
            list.end(),
            {triangle, {none, a, b}, {none, a, c}, {none, b, c}, {none, none, a}, {none, none, b}, {none, none, c}});
      }
    }
    std::ranges::sort(links[0]);
    return std::ranges::all_of(links[1], [&](const Simplex& simplex) {
      return !std::ranges::binary_search(links[0], simplex) || std::ranges::find(links[2], simplex) != links[2].end();
    });
  }

  /// Its vertices include those that no cell uses any longer.
  [[nodiscard]] VolumeMesh<double, 3> mesh() const {
    VolumeMesh<double, 3> result{Points<double, 3>(vertex_count(), 3), Simplices<4>(cell_count(), 4)};
    for (int vertex = 0; vertex < vertex_count(); ++vertex) {
      result.vertices.row(vertex) = point(vertex);
    }
    Index row = 0;
    for (const Cell& corners : cells_) {
      if (corners[0] >= 0) {
        result.cells.row(row++) = Eigen::RowVector4i(corners.data());
      }
    }
    return result;
  }

 private:
  using Simplex = std::array<int, 3>;  ///< Ascending, and so with `none` first.
  static constexpr int none = -2;
  static constexpr int beyond = -1;  ///< The vertex that the boundary is joined to.

  /// The triangles opposite a vertex.
  [[nodiscard]] std::vector<Simplex> link(int vertex) const {
    std::vector<Simplex> triangles;
    std::vector<Edge> rim;
    for (const int number : star(vertex)) {
      Cell corners = replaced(cell(number), vertex, none);
      std::ranges::sort(corners);
      triangles.push_back({corners[1], corners[2], corners[3]});
      for (const Edge& side : {Edge{corners[1], corners[2]}, {corners[1], corners[3]}, {corners[2], corners[3]}}) {
        const auto is_side = [&](const Edge& other) { return other[0] == side[0] && other[1] == side[1]; };
        if (const auto twin = std::ranges::find_if(rim, is_side); twin == rim.end()) {
          rim.push_back(side);
        } else {
          rim.erase(twin);
        }
      }
    }
    for (const auto& [a, b] : rim) {
      triangles.push_back({beyond, a, b});
    }
    return triangles;
  }

  std::vector<Point> points_;
  std::vector<Cell> cells_;
  std::vector<Indices> stars_;
  Indices free_;
  mutable Indices seen_;  ///< 0 for each vertex, but within `neighbours`.
};

}  // namespace supple::detail
