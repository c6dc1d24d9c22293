#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "supple/io/raw_mesh.hpp"
#include "supple/io/scanner.hpp"
#include "supple/io/text.hpp"

namespace supple::detail {

/// The length of the keyword [ST][C][N]OFF that `word` begins with, or 0.
[[nodiscard]] inline std::size_t off_keyword_length(std::string_view word) {
  const std::string lower = to_lower(word.substr(0, 8));
  const std::size_t start = lower.find_first_not_of("stcn");
  return start != std::string::npos && lower.substr(start, 3) == "off" ? start + 3 : 0;
}

/// Geomview's OFF, as text. Normals and colours are passed over.
[[nodiscard]] inline RawMesh parse_off(std::string_view text, const std::string& name) {
  Scanner in(text, name, {.lines = true});
  RawMesh mesh;
  mesh.format = "OFF";
  in.begin_line();
  in.bytes(off_keyword_length(in.peek()), "the keyword");  // It is optional, and ModelNet joins it to the first count.
  in.require(!in.accept("BINARY"), "binary OFF is not supported: save the mesh as text");
  in.begin_line();
  const int vertices = in.count("the number of vertices");
  const int faces = in.count("the number of faces");
  for (int i = 0; i < vertices; ++i) {
    in.next_line();
    read_vertex(in, mesh);
  }
  std::vector<int> corners;
  bool wrapped = false;
  for (int i = 0; i < faces; ++i) {
    in.next_line();
    corners.resize(static_cast<std::size_t>(in.integer("the number of corners", 0, max_polygon_corners)));
    for (int& corner : corners) {
      if (!in.has_word()) {
        wrapped = true;
        in.next_line();
      }
      corner = in.integer("an index", 0, vertices - 1);
    }
    add_face(in, mesh, corners);
  }
  if (wrapped) {
    mesh.warnings.emplace_back("joined the lines of faces that run over several");
  }
  if (in.next_line()) {
    mesh.warnings.emplace_back("passed over the lines after the faces that the header counts");
  }
  return mesh;
}

}  // namespace supple::detail
