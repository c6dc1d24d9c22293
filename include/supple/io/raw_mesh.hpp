#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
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

/// What a reader finds of how polygons look, if it is asked to. It checks each of `corners` against the lists.
struct RawLooks {
  std::vector<std::array<float, 2>> texture_coordinates;  ///< (0, 0) is the image's bottom left.
  std::vector<std::array<float, 3>> normals;
  std::vector<std::array<int, 2>> corners;    ///< For each of `polygons`, its entries in those two lists, or -1.
  std::vector<std::array<float, 4>> colours;  ///< Of the first so many vertices, in sRGB from 0 to 1.
  std::vector<int> polygon_materials;         ///< Of the first so many polygons, or -1.
  std::vector<std::string> materials;
  bool materials_are_images = false;  ///< Otherwise they are names in the `libraries`.
  std::set<std::string> libraries;
};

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
  int curved_cells = 0;                             ///< Cells of higher order, of which the corners were taken.
  int split_cells = 0;                              ///< Pyramids, wedges and hexahedra.
  int loose_faces = 0;                              ///< Faces of under three corners.
  std::vector<std::array<int, 2>> nearest_corners;  ///< As in `MeshFile`.
  RawLooks looks;
};

[[nodiscard]] inline int vertex_count(const RawMesh& mesh) { return static_cast<int>(mesh.coordinates.size() / 3); }

/// Reads a vertex of two or three coordinates.
void read_vertex(Scanner& in, RawMesh& mesh, int dimension = 3, NumberType type = float64_type);

inline Region& region_of(RawMesh& mesh, int dimension, int tag) {
  return mesh.regions.try_emplace({dimension, tag}, Region{dimension, tag}).first->second;
}

/// Tag 0 is no region.
void add_to_region(RawMesh& mesh, int dimension, int tag, std::span<const int> vertices);

/// Adds an element, whose `nodes` begin with its corners. Points and lines only count towards their regions.
void add_cell(const Scanner& in, RawMesh& mesh, CellShape shape, std::span<const int> nodes, int tag = 0);

/// Adds a face of a surface format. One with under three corners is only counted.
inline void add_face(const Scanner& in, RawMesh& mesh, std::span<const int> corners) {
  if (corners.size() >= 3) {
    add_cell(in, mesh, CellShape::polygon, corners);
  } else {
    ++mesh.loose_faces;
  }
}

/// The triangle that ends at vertex `k` of a strip. Every other one is turned, so that all face the same way.
[[nodiscard]] inline std::array<int, 3> strip_triangle(std::span<const int> strip, std::size_t k) {
  return {strip[k - 2 + k % 2], strip[k - 1 - k % 2], strip[k]};
}

/// Adds the triangles of a strip, without those that only join one run to the next.
void add_strip(const Scanner& in, RawMesh& mesh, std::span<const int> strip, int tag = 0);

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
  void define(Scanner& in, NumberType type = int32_type);

  /// Reads an item's number, and returns its position in the file.
  int find(Scanner& in, NumberType type = int32_type) const;

 private:
  [[nodiscard]] bool in_run(std::int64_t number) const { return number >= first_ && number < first_ + run_; }

  std::string_view what_;
  std::int64_t first_ = 0;  ///< Most files count up from here, and need no table.
  int run_ = 0;
  std::unordered_map<std::int64_t, int> others_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/io/raw_mesh.ipp"
#endif
