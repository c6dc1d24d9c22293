#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/io/raw_mesh.hpp"
#include "supple/io/scanner.hpp"
#include "supple/io/text.hpp"

// What VTK's legacy and XML formats share.

namespace supple::detail {

/// The codes of the types of cell that need naming.
enum VtkType : int {
  vtk_poly_vertex = 2,
  vtk_poly_line = 4,
  vtk_triangle = 5,
  vtk_strip = 6,
  vtk_polygon = 7,
  vtk_pixel = 8,
  vtk_tetrahedron = 10,
  vtk_voxel = 11,
};

struct VtkCells {
  std::vector<int> nodes;  ///< One cell after another.
  std::vector<int> ends;   ///< Where each cell's nodes end. Ascending.
  std::vector<int> types;
  std::vector<int> tags;  ///< Or empty.
  int tag_rank = 0;       ///< Of the name of the array that they came from.
};

/// How surely an array of cell data holds region tags, by the names under which programs keep those. 0 is not at all.
[[nodiscard]] inline int rank_as_tags(std::string_view name) {
  const std::string lower = to_lower(name);
  const auto has = [&](std::initializer_list<std::string_view> parts) {
    return std::ranges::any_of(parts, [&](std::string_view part) { return contains(lower, part); });
  };
  if (has({"density", "modulus", "young", "poisson", "stiffness", "thickness", "volume_fraction", "temperature"})) {
    return 0;  // A property, whose values may well be whole.
  }
  if (has({"region", "physical", ":ref", "mat_id", "materialid", "material_id", "entityids"})) {
    return lower == "region" ? 3 : 2;
  }
  return lower.starts_with("tag") || lower.ends_with("tags") || has({"material", "label", "domain", "attribute"}) ? 1
                                                                                                                  : 0;
}

/// Reads an array, and takes it for the tags unless it has a fraction in it.
inline void read_vtk_tags(Scanner& in, VtkCells& cells, int count, NumberType type, int rank) {
  std::vector<int> tags;
  bool whole = true;
  for (int i = 0; i < count; ++i) {
    const double value = in.number("a tag", type);
    tags.push_back(whole_tag(value));
    whole = whole && tags.back() == value;
  }
  if (whole) {
    cells.tags = std::move(tags);
    cells.tag_rank = rank;
  }
}

[[nodiscard]] inline CellShape vtk_shape(const Scanner& in, int type) {
  using enum CellShape;
  // Linear, then quadratic and cubic, then Lagrange and Bezier cells. All list their corners first.
  static constexpr std::array<std::pair<int, CellShape>, 42> shapes{
      {{1, point},       {2, point},     {3, line},        {4, line},         {5, triangle},    {6, triangle},
       {7, polygon},     {8, quad},      {9, quad},        {10, tetrahedron}, {11, hexahedron}, {12, hexahedron},
       {13, wedge},      {14, pyramid},  {21, line},       {22, triangle},    {23, quad},       {24, tetrahedron},
       {25, hexahedron}, {26, wedge},    {27, pyramid},    {28, quad},        {29, hexahedron}, {30, quad},
       {31, wedge},      {32, wedge},    {33, hexahedron}, {34, triangle},    {35, line},       {37, pyramid},
       {68, line},       {69, triangle}, {70, quad},       {71, tetrahedron}, {72, hexahedron}, {73, wedge},
       {75, line},       {76, triangle}, {77, quad},       {78, tetrahedron}, {79, hexahedron}, {80, wedge}}};
  for (const auto& [code, shape] : shapes) {
    if (code == type) {
      return shape;
    }
  }
  in.fail("cell type ", type, " is not supported: apply ParaView's filter Tetrahedralize first");
}

inline void add_vtk_cells(const Scanner& in, RawMesh& mesh, VtkCells cells) {
  in.require(cells.types.size() == cells.ends.size(), "there are ", cells.ends.size(), " cells, but ",
             cells.types.size(), " cell types");
  cells.tags.resize(cells.ends.size());
  for (std::size_t i = 0; i < cells.ends.size(); ++i) {
    const std::span<int> nodes(cells.nodes.begin() + (i == 0 ? 0 : cells.ends[i - 1]),
                               cells.nodes.begin() + cells.ends[i]);
    const int type = cells.types[i];
    if (type == 0 || (type == vtk_polygon && nodes.size() < 3)) {
      continue;
    }
    const CellShape shape = vtk_shape(in, type);
    if (type == vtk_strip) {
      add_strip(in, mesh, nodes, cells.tags[i]);
      continue;
    }
    if (type == vtk_poly_vertex || type == vtk_poly_line) {
      add_to_region(mesh, dimension_of(shape), cells.tags[i], nodes);
      continue;
    }
    // Pixels and voxels list their corners in rows, and a wedge's base runs the other way.
    const std::size_t ring = shape == CellShape::wedge ? 3 : 4;
    const bool reordered = type == vtk_pixel || type == vtk_voxel || shape == CellShape::wedge;
    for (std::size_t end = ring; reordered && end <= std::min(nodes.size(), corner_count(shape)); end += ring) {
      std::swap(nodes[end - 2], nodes[end - 1]);
    }
    add_cell(in, mesh, shape, nodes, cells.tags[i]);
  }
}

}  // namespace supple::detail
