#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "supple/geometry/weld.hpp"
#include "supple/io/raw_mesh.hpp"
#include "supple/io/scanner.hpp"
#include "supple/io/text.hpp"

namespace supple::detail {

inline constexpr std::size_t stl_header_size = 80;
inline constexpr std::size_t stl_triangle_size = 50;

/// A binary STL may begin with "solid" too, so it is told by its size, which follows from its count of triangles.
[[nodiscard]] inline bool has_binary_stl_size(std::string_view bytes) {
  return bytes.size() >= stl_header_size + 4 &&
         load_number(&bytes[stl_header_size], uint32_type, std::endian::little) * stl_triangle_size ==
             static_cast<double>(bytes.size() - stl_header_size - 4);
}

/// STL repeats a vertex in each of its triangles. Equal ones become one, numbered in the order that they first appear.
[[nodiscard]] inline int read_stl_corner(Scanner& in, RawMesh& mesh, PointWelder& welder) {
  read_vertex(in, mesh, 3, float32_type);
  const auto last = mesh.coordinates.end() - 3;
  const int number = welder.number({last[0], last[1], last[2]});
  mesh.coordinates.resize(3 * static_cast<std::size_t>(welder.size()));
  return number;
}

[[nodiscard]] inline RawMesh parse_binary_stl(std::string_view bytes, const std::string& name) {
  Scanner in(bytes, name);
  in.set_binary(std::endian::little);
  in.bytes(stl_header_size, "the header");
  RawMesh mesh;
  mesh.format = "STL binary";
  auto count = static_cast<std::size_t>(in.count("the number of triangles", uint32_type));
  if (count == 0 && in.rest().size() % stl_triangle_size == 0) {
    count = in.rest().size() / stl_triangle_size;  // A program that streams its triangles never fills the count in.
  }
  const std::size_t room = in.rest().size() / stl_triangle_size;
  in.require(count <= room, "the header counts ", count, " triangles, but the file holds ", room, ": it is cut short");
  if (count < room) {
    mesh.warnings.push_back(concatenate("passed over ", in.rest().size() - count * stl_triangle_size,
                                        " bytes after the triangles that the header counts"));
  }
  PointWelder welder(0);
  std::array<int, 3> corners{};
  for (; count > 0; --count) {
    in.bytes(12, "a normal");
    for (int& corner : corners) {
      corner = read_stl_corner(in, mesh, welder);
    }
    add_face(in, mesh, corners);
    in.bytes(2, "a triangle's attributes");
  }
  return mesh;
}

/// One or more solids. The normals are passed over: they are often wrong, and not even numbers.
[[nodiscard]] inline RawMesh parse_ascii_stl(std::string_view text, const std::string& name) {
  Scanner in(text, name);
  RawMesh mesh;
  mesh.format = "STL ASCII";
  PointWelder welder(0);
  std::vector<int> corners;
  do {
    if (const std::string_view first = in.peek(); first.size() > 5 && same_word(first.substr(0, 5), "solid")) {
      mesh.warnings.assign(1, "passed over a missing blank after \"solid\"");
    } else {
      in.expect("solid");
    }
    in.line();
    while (in.accept("facet")) {
      for (int words = 0; !same_word(in.word("a normal"), "outer"); ++words) {
        in.require(words < 4, "expected \"outer loop\" after the normal");
      }
      in.expect("loop");
      for (corners.clear(); in.accept("vertex");) {
        corners.push_back(read_stl_corner(in, mesh, welder));
      }
      in.expect("endloop");
      add_cell(in, mesh, CellShape::polygon, corners);
      in.expect("endfacet");
    }
    if (!same_word(in.peek().substr(0, 8), "endsolid") && (!in.accept("end") || !in.accept("solid"))) {
      in.expect("endsolid");
    }
    in.line();
  } while (in.has_word() && !in.rest().starts_with('\0'));
  return mesh;
}

}  // namespace supple::detail
