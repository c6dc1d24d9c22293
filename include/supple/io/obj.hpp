#pragma once

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "supple/io/raw_mesh.hpp"
#include "supple/io/scanner.hpp"
#include "supple/io/text.hpp"

namespace supple::detail {

/// The zero-based vertex of a corner "v", "v/vt", "v//vn" or "v/vt/vn". Negative numbers count back from `defined`.
[[nodiscard]] inline int read_obj_corner(Scanner& in, int defined) {
  const std::string_view corner = in.word("a corner");
  const char* const end = corner.data() + corner.size();
  int number = 0;
  const auto [stop, error] = std::from_chars(corner.data() + (corner.starts_with('+') ? 1 : 0), end, number);
  if (error != std::errc() || (stop != end && *stop != '/')) {
    in.reject("a vertex number", corner);
  }
  in.require(number != 0, "an index is 0, but OBJ counts vertices from 1");
  in.require(number >= -defined, "the index ", number, " is out of range: ", defined, " vertices come before it");
  return number > 0 ? number - 1 : defined + number;
}

/// Whether a word could be one of the many keywords that do not bear on the shape: "vn", "usemtl", "curv2".
[[nodiscard]] inline bool is_obj_keyword(std::string_view word) {
  return same_word(word, "curv2") || std::ranges::all_of(word, [](char c) { return c == '_' || is_letter(c); });
}

/// Wavefront OBJ: its vertices and faces.
[[nodiscard]] inline RawMesh parse_obj(std::string_view text, const std::string& name) {
  Scanner in(text, name, {.lines = true});
  RawMesh mesh;
  mesh.format = "OBJ";
  std::vector<int> corners;
  int highest = -1;  // A face may come before its vertices, so the range is checked at the end.
  std::size_t highest_at = 0;
  bool continued = false;  // From a line that was passed over. A path may end in a backslash too, so "v" and "f" count.
  bool free_form = false;
  while (in.begin_line()) {
    const std::string_view keyword = in.word("a keyword");
    if (same_word(keyword, "v")) {
      read_vertex(in, mesh);
    } else if (same_word(keyword, "f")) {
      for (corners.clear(); corners.size() < 3 || in.has_word();) {
        corners.push_back(read_obj_corner(in, vertex_count(mesh)));
        highest_at = corners.back() > highest ? in.position() : highest_at;
        highest = std::max(highest, corners.back());
      }
      add_face(in, mesh, corners);
    } else if (same_word(keyword, "surf")) {
      free_form = true;
    } else if (!continued && !is_obj_keyword(keyword)) {
      // Passing over a damaged vertex would shift every index after it.
      in.reject("a keyword of OBJ", keyword);
    }
    continued = in.line().ends_with('\\');
  }
  if (free_form) {
    mesh.warnings.emplace_back("passed over free-form surfaces: export them as polygons");
  }
  in.seek(highest_at);
  in.require(highest < vertex_count(mesh), "the index ", highest + 1, " is out of range: the file has ",
             vertex_count(mesh), " vertices");
  return mesh;
}

}  // namespace supple::detail
