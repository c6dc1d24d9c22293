#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "supple/geometry/weld.hpp"
#include "supple/io/raw_mesh.hpp"
#include "supple/io/scanner.hpp"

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
inline void share_equal_vertices(RawMesh& mesh) {
  const std::vector<int> first = find_coincident(mesh.coordinates, 0);
  std::vector<int> number(first.size());
  std::size_t kept = 0;
  for (std::size_t i = 0; i < first.size(); ++i) {
    if (const auto original = static_cast<std::size_t>(first[i]); original != i) {
      number[i] = number[original];
      continue;
    }
    for (std::size_t k = 0; k < 3; ++k) {
      mesh.coordinates[3 * kept + k] = mesh.coordinates[3 * i + k];
    }
    number[i] = static_cast<int>(kept++);
  }
  mesh.coordinates.resize(3 * kept);
  for (int& corner : mesh.polygons) {
    corner = number[static_cast<std::size_t>(corner)];
  }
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
  for (; count > 0; --count) {
    in.bytes(12, "a normal");
    const int first = vertex_count(mesh);
    for (int k = 0; k < 3; ++k) {
      read_vertex(in, mesh, 3, float32_type);
    }
    add_face(in, mesh, std::array{first, first + 1, first + 2});
    in.bytes(2, "a triangle's attributes");
  }
  share_equal_vertices(mesh);
  return mesh;
}

/// One or more solids. The normals are passed over: they are often wrong, and not even numbers.
[[nodiscard]] inline RawMesh parse_ascii_stl(std::string_view text, const std::string& name) {
  Scanner in(text, name);
  RawMesh mesh;
  mesh.format = "STL ASCII";
  std::vector<int> corners;
  do {
    in.expect("solid");
    in.line();
    while (in.accept("facet")) {
      for (int k = 0; k < 4 && !same_word(in.peek(), "outer"); ++k) {
        in.word("a normal");
      }
      in.expect("outer");
      in.expect("loop");
      for (corners.clear(); corners.size() < 3 || same_word(in.peek(), "vertex");) {
        in.expect("vertex");
        corners.push_back(vertex_count(mesh));
        read_vertex(in, mesh);
      }
      add_face(in, mesh, corners);
      in.expect("endloop");
      in.expect("endfacet");
    }
    if (!in.accept("end") || !in.accept("solid")) {
      in.expect("endsolid");
    }
    in.line();
  } while (in.has_word() && !in.rest().starts_with('\0'));
  share_equal_vertices(mesh);
  return mesh;
}

}  // namespace supple::detail
