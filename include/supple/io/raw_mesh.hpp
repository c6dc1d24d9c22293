#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "supple/io/region.hpp"
#include "supple/io/scanner.hpp"

namespace supple::detail {

/// The most corners that a polygon may have.
inline constexpr int max_polygon_corners = 10'000;

/// Corners come in Gmsh's order: a base that is anticlockwise seen from inside, then what lies above it.
enum class CellShape : std::uint8_t { point, line, triangle, quad, polygon, tetrahedron, pyramid, wedge, hexahedron };

[[nodiscard]] constexpr int dimension_of(CellShape shape) {
  return shape >= CellShape::tetrahedron ? 3 : std::min(static_cast<int>(shape), 2);
}

/// The fewest, for a polygon.
[[nodiscard]] constexpr std::size_t corner_count(CellShape shape) {
  return std::array<std::size_t, 9>{1, 2, 3, 4, 3, 4, 5, 6, 8}.at(static_cast<std::size_t>(shape));
}

/// What a reader finds in a file, before any repair. Readers check each vertex number against the vertices.
struct RawMesh {
  std::string format;
  std::vector<double> coordinates;  ///< x y z x y z
  std::vector<int> tetrahedra;      ///< Four corners each.
  std::vector<int> tetrahedron_tags;
  std::vector<int> polygons;  ///< Their corners, one polygon after another.
  std::vector<int> polygon_sizes;
  std::vector<int> polygon_tags;
  std::map<std::pair<int, int>, Region> regions;  ///< By dimension and tag. Their vertices may repeat.
  std::vector<std::string> warnings;
  int curved_cells = 0;  ///< Cells of higher order, of which the corners were taken.
  int split_cells = 0;   ///< Pyramids, wedges and hexahedra.
};

[[nodiscard]] inline int vertex_count(const RawMesh& mesh) { return static_cast<int>(mesh.coordinates.size() / 3); }

/// Reads a vertex of two or three coordinates.
inline void read_vertex(Scanner& in, RawMesh& mesh, int dimension = 3, NumberType type = float64_type) {
  in.require(vertex_count(mesh) < max_count, "there are more vertices than the limit of ", max_count);
  for (int k = 0; k < 3; ++k) {
    mesh.coordinates.push_back(k < dimension ? in.real("a coordinate", type) : 0);
  }
}

inline Region& region_of(RawMesh& mesh, int dimension, int tag) {
  return mesh.regions.try_emplace({dimension, tag}, Region{dimension, tag}).first->second;
}

/// Tag 0 is no region.
inline void add_to_region(RawMesh& mesh, int dimension, int tag, std::span<const int> vertices) {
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

/// Adds an element, whose `nodes` begin with its corners. Points and lines only count towards their regions.
inline void add_cell(const Scanner& in, RawMesh& mesh, CellShape shape, std::span<const int> nodes, int tag = 0) {
  in.require(nodes.size() >= corner_count(shape), "an element has ", nodes.size(), " vertices, but needs ",
             corner_count(shape));
  in.require(nodes.size() <= max_polygon_corners, "an element has more vertices than the limit of ",
             max_polygon_corners);
  in.require(mesh.tetrahedron_tags.size() + mesh.polygons.size() / 3 < max_count,
             "there are more cells than the limit of ", max_count);
  const std::span<const int> corners = shape == CellShape::polygon ? nodes : nodes.first(corner_count(shape));
  mesh.curved_cells += corners.size() < nodes.size() && dimension_of(shape) >= 2 ? 1 : 0;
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

/// Adds a face of a surface format, where one or two corners make a point or a line.
inline void add_face(const Scanner& in, RawMesh& mesh, std::span<const int> corners) {
  if (corners.size() >= 3) {
    add_cell(in, mesh, CellShape::polygon, corners);
  }
}

/// The triangle that ends at vertex `k` of a strip. Every other one is turned, so that all face the same way.
[[nodiscard]] inline std::array<int, 3> strip_triangle(std::span<const int> strip, std::size_t k) {
  return {strip[k - 2 + k % 2], strip[k - 1 - k % 2], strip[k]};
}

/// Adds the triangles of a strip, without those that only join one run to the next.
inline void add_strip(const Scanner& in, RawMesh& mesh, std::span<const int> strip, int tag = 0) {
  for (std::size_t k = 2; k < strip.size(); ++k) {
    const std::array corners = strip_triangle(strip, k);
    if (corners[0] != corners[1] && corners[1] != corners[2] && corners[2] != corners[0]) {
      add_cell(in, mesh, CellShape::triangle, corners, tag);
    }
  }
}

/// An attribute as a tag: 0 unless it is a whole number.
[[nodiscard]] inline int whole_tag(double value) {
  return std::abs(value) < 0x1p31 && std::trunc(value) == value ? static_cast<int>(value) : 0;
}

/// Finds a file's vertices or cells by the numbers that it gives them, which may start anywhere and have gaps.
class Numbering {
 public:
  /// `what` is "vertex" or "element".
  explicit Numbering(std::string_view what) : what_(what) {}

  /// Reads the number of the next item.
  void define(Scanner& in, NumberType type = int32_type) {
    const std::int64_t number = in.integer("an item's number", type);
    first_ = run_ == 0 ? number : first_;
    if (others_.empty() && number == first_ + run_) {
      ++run_;
      return;
    }
    const int position = run_ + static_cast<int>(others_.size());
    in.require(!in_run(number) && others_.emplace(number, position).second, what_, ' ', number, " is defined twice");
  }

  /// Reads an item's number, and returns its position in the file.
  int find(Scanner& in, NumberType type = int32_type) const {
    const std::int64_t number = in.integer("an index", type);
    if (in_run(number)) {
      return static_cast<int>(number - first_);
    }
    const auto other = others_.find(number);
    in.require(other != others_.end(), "an index is out of range: there is no ", what_, ' ', number);
    return other->second;
  }

 private:
  [[nodiscard]] bool in_run(std::int64_t number) const { return number >= first_ && number < first_ + run_; }

  std::string_view what_;
  std::int64_t first_ = 0;  ///< Most files count up from here, and need no table.
  int run_ = 0;
  std::unordered_map<std::int64_t, int> others_;
};

}  // namespace supple::detail
