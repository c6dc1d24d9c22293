#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include "supple/io/indices.hpp"
#include "supple/io/npy.hpp"
#include "supple/io/scanner.hpp"

namespace supple::detail {

/// Collects vertices by the numbers that a mesh file gives them.
class VertexList {
 public:
  explicit VertexList(const MeshFile& mesh) : mesh_(&mesh) {}

  void add(const Scanner& in, std::int64_t number) {
    const Indices& map = mesh_->repair.vertex_map;
    in.require(number >= 0 && number < std::ssize(map), "there is no vertex ", number, ": the mesh has 0 to ",
               std::ssize(map) - 1);
    if (at(map, number) >= 0) {
      entries_.push_back({at(map, number), -1});
      return;
    }
    std::array<int, 2> corners{-1, -1};
    if (number < std::ssize(mesh_->nearest_corners) && at(mesh_->nearest_corners, number)[0] >= 0) {
      std::ranges::transform(at(mesh_->nearest_corners, number), corners.begin(),
                             [&](int old) { return at(map, old); });
    }
    in.require(std::ranges::min(corners) >= 0, "vertex ", number, " belongs to no cell");
    entries_.push_back(corners);
  }

  [[nodiscard]] Indices finish(const Scanner& in) const {
    in.require(!entries_.empty(), "the file lists no vertices");
    std::vector<bool> listed(mesh_->repair.vertex_map.size());
    for (const auto& [vertex, other] : entries_) {
      at(listed, vertex) = at(listed, vertex) || other < 0;
    }
    Indices vertices;
    for (const auto& [vertex, other] : entries_) {
      if (other < 0 || (!at(listed, vertex) && !at(listed, other))) {
        vertices.push_back(vertex);
        at(listed, vertex) = true;
      }
    }
    return vertices;
  }

 private:
  const MeshFile* mesh_;
  std::vector<std::array<int, 2>> entries_;  ///< A vertex and -1, or the two corners nearest to a node.
};

/// An array of whole numbers in one row or column, or of one Boolean for each vertex.
inline void read_npy_list(Scanner& in, const MeshFile& mesh, VertexList& list) {
  const bool is_mask = contains(in.rest().substr(0, 128), "|b1");
  const NpyHeader header = read_npy_header(in);
  in.require(std::ranges::count_if(header.shape, [](std::size_t extent) { return extent != 1; }) <= 1,
             "a list of vertices must be one row or one column, but this array is a table");
  const auto count = static_cast<std::int64_t>(header.shape.empty() ? 1 : std::ranges::max(header.shape));
  in.require(!is_mask || count == std::ssize(mesh.repair.vertex_map), "the mask has ", count,
             " entries, but the mesh has ", mesh.repair.vertex_map.size(), " vertices");
  in.set_binary(header.order);
  for (std::int64_t i = 0; i < count && std::ranges::count(header.shape, 0U) == 0; ++i) {
    if (const std::int64_t value = in.integer("a vertex's number", header.type); !is_mask || value != 0) {
      list.add(in, is_mask ? i : value);
    }
  }
}

/// Whether the last row above the numbers is their name, and not a damaged one of them. Under a title it must be plain.
[[nodiscard]] inline bool is_column_name(std::string_view row, bool has_title) {
  constexpr std::array<std::string_view, 7> missing{"nan", "inf", "infinity", "n/a", "na", "null", "none"};
  return std::ranges::count(missing, to_lower(row)) == 0 && (!has_title || std::ranges::all_of(row, [](char c) {
           return is_letter(c) || contains(" \t_-:()[]\"',;", {&c, 1});
         }));
}

/// Moves past the rows of text above the numbers. Of JSON that is an object with one list, those are all before it.
[[nodiscard]] inline std::size_t skip_list_header(std::string_view text, const std::string& name) {
  Scanner in(text, name);
  if (in.begin_line() && in.rest().starts_with('{')) {
    in.require(std::ranges::count(text, ':') == 1 && contains(text, "["),
               "JSON must be a list of numbers, or an object whose only member is one");
    return text.find(':') + 1;
  }
  const std::size_t first = in.position();
  if (in.rest().starts_with(',')) {  // pandas leaves its column of row numbers without a name.
    in.line();
  }
  std::string_view last;
  std::size_t last_at = first;
  while (in.begin_line()) {
    const std::size_t start = in.position();
    const std::string_view row = trim(in.line(), " \t\"'[](),;");
    if (!row.empty() && contains("0123456789+-.", row.substr(0, 1))) {
      in.seek(last_at);
      in.require(is_column_name(last, last_at != first), "expected a vertex's number or a column's name, but found ",
                 excerpt(last));
      return start == first ? 0 : start;
    }
    if (!row.empty()) {
      last = row;
      last_at = start;
    }
  }
  return 0;
}

/// Whether each word is like "12,0", as a spreadsheet writes a number with a decimal comma.
[[nodiscard]] inline bool has_decimal_commas(Scanner in) {
  while (in.has_word()) {
    const std::string_view word = in.word("a number");
    if (std::ranges::count(word, ',') != 1 || word.starts_with(',') || word.ends_with(',')) {
      return false;
    }
  }
  return true;
}

/// Whether there are several rows, of the same few numbers each.
[[nodiscard]] inline bool is_table(Scanner in) {
  in.begin_line();
  const std::size_t columns = in.words_in_line();
  int rows = 0;
  for (; in.begin_line() && in.words_in_line() == columns; in.line()) {
    ++rows;
  }
  return rows > 1 && columns > 1 && columns < 6 && !in.begin_line();
}

inline void read_text_list(std::string text, const std::string& name, VertexList& list) {
  for (const char* error :
       {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"}) {  // They are no comments.
    require(!contains(text, error), name, ": a cell holds the spreadsheet's error ", error);
  }
  const std::size_t start = skip_list_header(text, name);
  const bool bracketed = trim(std::string_view(text).substr(start)).starts_with('[');
  require(!bracketed || std::ranges::count(text, '[') == std::ranges::count(text, ']'), name,
          ": a bracket is not closed: the file is cut short");
  std::ranges::replace_if(
      text,
      [](char c) {
        return contains("[](){};\"'", {&c, 1});
      },
      ' ');
  Scanner in(text, name);
  in.seek(start);
  const bool decimal = !bracketed && has_decimal_commas(in);
  in = Scanner(text, name, {.commas = !decimal});
  in.seek(start);
  constexpr std::string_view columns = "the table has several columns: save the one of the vertices alone";
  in.require(start == 0 || bracketed || !is_table(in), columns);
  while (in.begin_line()) {
    const std::string_view word = in.peek();
    in.require(!decimal || word.find_last_not_of('0') == word.find(','), excerpt(word),
               " is not a whole number; if it is two vertices, put a blank after the comma; if ", columns);
    list.add(in, in.integer("a vertex's number"));
  }
}

}  // namespace supple::detail

namespace supple {

SUPPLE_INLINE Indices read_indices(const FileSource& source, const MeshFile& mesh) {
  const std::string name = source.name();
  if (std::error_code ignored;
      !source.is_in_memory() && !mesh.regions.empty() && !is_regular_file(source.path(), ignored)) {
    try {
      return find_region(mesh, name).vertices;
    } catch (const Error& error) {
      detail::fail(name, ": cannot read the file, nor is it a region: ", error.what());
    }
  }
  std::string bytes = source.read();
  detail::VertexList list(mesh);
  if (bytes.starts_with("\x93NUMPY")) {
    detail::Scanner in(bytes, name);
    detail::read_npy_list(in, mesh, list);
  } else {
    detail::read_text_list(detail::decode_text(std::move(bytes)), name, list);
  }
  return list.finish(detail::Scanner({}, name));
}

}  // namespace supple
