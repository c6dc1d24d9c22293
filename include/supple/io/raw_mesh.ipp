#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <string_view>
#include <vector>

#include "supple/io/raw_mesh.hpp"

namespace supple::detail {

SUPPLE_INLINE void read_vertex(Scanner& in, RawMesh& mesh, int dimension, NumberType type) {
  in.require(vertex_count(mesh) < max_count, "there are more vertices than the limit of ", max_count);
  for (int k = 0; k < 3; ++k) {
    mesh.coordinates.push_back(k < dimension ? in.real("a coordinate", type) : 0);
  }
}

SUPPLE_INLINE void add_to_region(RawMesh& mesh, int dimension, int tag, std::span<const int> vertices) {
  if (tag != 0) {
    std::vector<int>& members = region_of(mesh, dimension, tag).vertices;
    members.insert(members.end(), vertices.begin(), vertices.end());
  }
}

/// Cuts a cell into the tetrahedra between its lowest vertex and its other faces. Each quad is cut from its own lowest
/// vertex, so that neighbours agree (Dompierre et al. 1999).
inline void split_cell(RawMesh& mesh, CellShape shape, std::span<const int> corners, int tag) {
  // The faces of each shape, anticlockwise seen from outside.
  constexpr std::array<std::array<std::string_view, 6>, 3> faces{{{"0321", "014", "124", "234", "304"},
                                                                  {"021", "345", "0143", "1254", "2035"},
                                                                  {"0321", "4567", "0154", "1265", "2376", "3047"}}};
  const int apex = *std::ranges::min_element(corners);
  for (const std::string_view face : faces.at(static_cast<std::size_t>(shape) - std::size_t{6})) {
    std::vector<int> ring;
    for (const char corner : face) {
      ring.push_back(corners[static_cast<std::size_t>(corner - '0')]);
    }
    std::rotate(ring.begin(), std::ranges::min_element(ring), ring.end());
    for (std::size_t k = 2; k < ring.size() && ring[0] != apex; ++k) {
      mesh.tetrahedra.insert(mesh.tetrahedra.end(), {apex, ring[0], ring[k - 1], ring[k]});
      mesh.tetrahedron_tags.push_back(tag);
    }
  }
  ++mesh.split_cells;
}

/// Notes the two corners of an element that are nearest to each of its other `nodes`.
inline void note_nearest_corners(RawMesh& mesh, std::span<const int> corners, std::span<const int> nodes) {
  mesh.nearest_corners.resize(mesh.coordinates.size() / 3, {-1, -1});
  for (const int node : nodes) {
    const auto distance = [&](int corner) {
      const auto offset = [&](std::size_t k) {
        return mesh.coordinates[3 * static_cast<std::size_t>(corner) + k] -
               mesh.coordinates[3 * static_cast<std::size_t>(node) + k];
      };
      return offset(0) * offset(0) + offset(1) * offset(1) + offset(2) * offset(2);
    };
    if (std::array<int, 2>& nearest = mesh.nearest_corners[static_cast<std::size_t>(node)]; nearest[0] < 0) {
      std::partial_sort_copy(corners.begin(), corners.end(), nearest.begin(), nearest.end(),
                             [&](int a, int b) { return distance(a) < distance(b); });
    }
  }
}

SUPPLE_INLINE void add_cell(const Scanner& in, RawMesh& mesh, CellShape shape, std::span<const int> nodes, int tag) {
  in.require(nodes.size() >= corner_count(shape), "an element has ", nodes.size(), " vertices, but needs ",
             corner_count(shape));
  in.require(nodes.size() <= max_polygon_corners, "an element has more vertices than the limit of ",
             max_polygon_corners);
  in.require(mesh.tetrahedron_tags.size() + mesh.polygons.size() / 3 < max_count,
             "there are more cells than the limit of ", max_count);
  const std::span<const int> corners = shape == CellShape::polygon ? nodes : nodes.first(corner_count(shape));
  if (corners.size() < nodes.size() && dimension_of(shape) >= 2) {
    ++mesh.curved_cells;
    note_nearest_corners(mesh, corners, nodes.subspan(corners.size()));
  }
  add_to_region(mesh, dimension_of(shape), tag, corners);
  if (dimension_of(shape) == 2) {
    mesh.polygons.insert(mesh.polygons.end(), corners.begin(), corners.end());
    mesh.polygon_sizes.push_back(static_cast<int>(corners.size()));
    mesh.polygon_tags.push_back(tag);
  } else if (shape == CellShape::tetrahedron) {
    mesh.tetrahedra.insert(mesh.tetrahedra.end(), corners.begin(), corners.end());
    mesh.tetrahedron_tags.push_back(tag);
  } else if (dimension_of(shape) == 3) {
    split_cell(mesh, shape, corners, tag);
  }
}

SUPPLE_INLINE void add_strip(const Scanner& in, RawMesh& mesh, std::span<const int> strip, int tag) {
  for (std::size_t k = 2; k < strip.size(); ++k) {
    const std::array corners = strip_triangle(strip, k);
    if (corners[0] != corners[1] && corners[1] != corners[2] && corners[2] != corners[0]) {
      add_cell(in, mesh, CellShape::triangle, corners, tag);
    }
  }
}

SUPPLE_INLINE void Numbering::define(Scanner& in, NumberType type) {
  const std::int64_t number = in.integer("an item's number", type);
  first_ = run_ == 0 ? number : first_;
  if (others_.empty() && number == first_ + run_) {
    ++run_;
    return;
  }
  const int position = run_ + static_cast<int>(others_.size());
  in.require(!in_run(number) && others_.emplace(number, position).second, what_, ' ', number, " is defined twice");
}

SUPPLE_INLINE int Numbering::find(Scanner& in, NumberType type) const {
  const std::int64_t number = in.integer("an index", type);
  if (in_run(number)) {
    return static_cast<int>(number - first_);
  }
  const auto other = others_.find(number);
  in.require(other != others_.end(), "an index is out of range: there is no ", what_, ' ', number);
  return other->second;
}

}  // namespace supple::detail
