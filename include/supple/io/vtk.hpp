#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/io/raw_mesh.hpp"
#include "supple/io/scanner.hpp"
#include "supple/io/vtk_cells.hpp"

namespace supple::detail {

/// VTK's legacy format, to version 5.1, as text or binary: unstructured grids and polygonal data.
class VtkReader {
 public:
  VtkReader(std::string_view bytes, const std::string& name) : in_(bytes, name, {.comments = false}) {}

  [[nodiscard]] RawMesh read() && {
    read_header();
    while (in_.has_word() && read_section(to_lower(in_.word("a keyword")))) {
    }
    in_.require(cells_.types.size() == cells_.ends.size(), "CELL_TYPES is missing or does not match CELLS");
    if (polygonal_) {
      place_polygonal_tags();
    }
    add_vtk_cells(in_, mesh_, std::move(cells_));
    return std::move(mesh_);
  }

 private:
  void read_header() {
    in_.begin_line();
    if (!to_lower(in_.line()).starts_with("# vtk datafile")) {
      mesh_.warnings.emplace_back("passed over the spacing of the first line, which should begin \"# vtk DataFile\"");
    }
    // The title may be any line, an empty one too.
    if (const std::string_view title = in_.line(); title.empty() && !is_encoding(in_.peek())) {
      in_.line();
    }
    in_.skip_comments();
    const std::string_view encoding = in_.word("ASCII or BINARY");
    if (!is_encoding(encoding)) {
      in_.reject("ASCII or BINARY", encoding);
    }
    binary_ = same_word(encoding, "BINARY");
    mesh_.format = binary_ ? "VTK binary" : "VTK ASCII";
    in_.skip_comments();
    in_.expect("DATASET");
    polygonal_ = in_.accept("POLYDATA");
    if (!polygonal_ && !in_.accept("UNSTRUCTURED_GRID")) {
      in_.reject("UNSTRUCTURED_GRID or POLYDATA", in_.peek());
    }
  }

  [[nodiscard]] static bool is_encoding(std::string_view word) {
    return same_word(word, "ASCII") || same_word(word, "BINARY");
  }

  /// Returns false at data that cannot be passed over, but that follows the whole mesh.
  bool read_section(const std::string& keyword) {
    if (keyword == "points") {
      const int count = in_.count("the number of points");
      const NumberType type = in_.number_type();
      components_ = 3;
      read_data(count, [&] { read_vertex(in_, mesh_, 3, type); });
    } else if (keyword == "cells") {
      read_cells();
    } else if (keyword == "cell_types") {
      read_data(in_.count("the number of cells"), [&] { cells_.types.push_back(in_.integer("a cell type", 0, 255)); });
    } else if (const int type = polygonal_type(keyword); type != 0) {
      read_cells();
      cells_.types.resize(cells_.ends.size(), type);
    } else if (keyword == "cell_data" || keyword == "point_data") {
      tuples_ = in_.integer("the number of tuples", 0, max_count);  // No array need follow.
      in_cell_data_ = keyword == "cell_data";
    } else if (keyword == "field") {
      return read_field();
    } else if (keyword == "metadata") {
      skip_metadata();
    } else if (keyword.starts_with('#')) {
      in_.line();
    } else if (tuples_) {
      return read_attribute(keyword);
    } else {
      in_.reject("a keyword, after as many items as were counted", keyword);
    }
    return true;
  }

  [[nodiscard]] static int polygonal_type(std::string_view keyword) {
    for (const auto& [name, type] : {std::pair{"vertices", vtk_poly_vertex},
                                     {"lines", vtk_poly_line},
                                     {"polygons", vtk_polygon},
                                     {"triangle_strips", vtk_strip}}) {
      if (keyword == name) {
        return type;
      }
    }
    return 0;
  }

  /// Cell data runs over vertices, lines, polygons and then strips, in whichever order the file has those.
  void place_polygonal_tags() {
    const std::vector<int> tags = cells_.tags;
    std::vector<std::size_t> cells(std::min(tags.size(), cells_.types.size()));
    std::iota(cells.begin(), cells.end(), std::size_t{0});
    const auto rank = [&](std::size_t cell) { return std::pair{cells_.types[cell] == vtk_strip, cells_.types[cell]}; };
    std::stable_sort(cells.begin(), cells.end(), [&](std::size_t a, std::size_t b) { return rank(a) < rank(b); });
    for (std::size_t k = 0; k < cells.size(); ++k) {
      cells_.tags[cells[k]] = tags[k];
    }
  }

  /// Calls `read_item` for each item of the data that begins on the next line.
  template <class ReadItem>
  void read_data(std::int64_t count, const ReadItem& read_item) {
    if (binary_) {
      in_.line();
      in_.set_binary(std::endian::big);
    }
    for (; count > 0; --count) {
      in_.skip_comments();
      read_item();
    }
    in_.set_binary({});
  }

  void read_node(NumberType type) { cells_.nodes.push_back(in_.integer("an index", 0, vertex_count(mesh_) - 1, type)); }

  /// Version 5 has arrays of offsets and of nodes. Before it, each cell is its length and its nodes.
  void read_cells() {
    const int count = in_.count("the number of cells");
    const int size = in_.count("the size of the list of cells");
    const auto first = static_cast<int>(cells_.nodes.size());
    in_.require(first + size <= 4 * max_count, "there are more cells than the limit of ", max_count);
    const std::size_t data = in_.position();
    if (!in_.accept("OFFSETS")) {
      in_.seek(data);
      read_data(count, [&] {
        for (int k = in_.count("the number of a cell's points"); k > 0; --k) {
          read_node(int32_type);
        }
        cells_.ends.push_back(static_cast<int>(cells_.nodes.size()));
      });
      return;
    }
    components_ = 1;
    NumberType type = in_.number_type();
    int offset = -1;
    read_data(count, [&] {
      const bool is_first = offset < 0;
      offset = in_.integer("an offset", is_first ? 0 : offset, is_first ? 0 : size, type);
      if (!is_first) {
        cells_.ends.push_back(first + offset);
      }
    });
    if (in_.accept("METADATA")) {
      skip_metadata();
    }
    in_.expect("CONNECTIVITY");
    type = in_.number_type();
    read_data(size, [&] { read_node(type); });
  }

  /// It ends at an empty line, unless that stands for a component that has no name.
  void skip_metadata() {
    in_.line();
    for (std::string_view line = in_.line(); !line.empty(); line = in_.line()) {
      for (std::int64_t k = 0; same_word(line, "COMPONENT_NAMES") && k < components_ && !in_.rest().empty(); ++k) {
        in_.line();
      }
    }
  }

  void read_array(std::string_view name, std::int64_t components, int tuples, NumberType type) {
    components_ = components;
    if (const int rank = rank_as_tags(name);
        in_cell_data_ && rank > cells_.tag_rank && components == 1 && std::cmp_equal(tuples, cells_.ends.size())) {
      read_data(1, [&] { read_vtk_tags(in_, cells_, tuples, type, rank); });
    } else {
      read_data(components * tuples, [&] { in_.number("a value", type); });
    }
  }

  /// In text it is a line. In binary its length comes first, in 8, 4, 2 or 1 bytes, as the two highest bits say.
  void skip_string() {
    in_.require(!in_.rest().empty(), "expected a string, but the file ends: it is cut short");
    if (!binary_) {
      in_.line();
      return;
    }
    std::string length(in_.bytes(8U >> (static_cast<unsigned char>(in_.rest().front()) >> 6U), "a string's length"));
    length.front() = static_cast<char>(length.front() & 0x3F);
    in_.bytes(
        static_cast<std::size_t>(load_number(length.data(), {NumberType::natural, length.size()}, std::endian::big)),
        "a string");
  }

  /// Moves past an array's type and its `count` values, if they are not numbers.
  bool skip_strings_or_bits(std::int64_t count) {
    if (in_.accept("string") || in_.accept("utf8_string")) {
      for (in_.line(); count > 0; --count) {
        skip_string();
      }
      return true;
    }
    if (in_.accept("bit")) {
      read_data(binary_ ? (count + 7) / 8 : count, [&] { in_.number("a bit", {NumberType::natural, 1}); });
      return true;
    }
    return false;
  }

  bool read_field() {
    in_.word("the field's name");
    for (int i = in_.count("the number of arrays"); i > 0; --i) {
      if (in_.accept("METADATA")) {
        skip_metadata();
      }
      const std::string_view name = in_.word("an array's name");
      if (name == "NULL_ARRAY") {
        continue;
      }
      const int components = in_.integer("the number of components", 0, max_count);
      const int tuples = in_.integer("the number of tuples", 0, max_count);
      components_ = components;
      if (skip_strings_or_bits(std::int64_t{components} * tuples)) {
        continue;
      }
      if (tuples_ && !number_type_named(in_.peek())) {
        return give_up(in_.peek());
      }
      read_array(name, components, tuples, in_.number_type());
    }
    return true;
  }

  bool read_attribute(const std::string& keyword) {
    constexpr NumberType byte{NumberType::natural, 1};
    const std::string_view name = in_.word("an array's name");
    if (keyword == "lookup_table") {
      read_array("", 4, in_.count("the size of a table"), byte);
      return true;
    }
    if (keyword == "color_scalars") {
      read_array("", in_.count("the number of components"), *tuples_, byte);
      return true;
    }
    int components = keyword == "texture_coordinates" ? in_.count("the number of components") : 0;
    for (const auto& [known, count] : {std::pair{"scalars", 1},
                                       {"vectors", 3},
                                       {"normals", 3},
                                       {"tensors", 9},
                                       {"tensors6", 6},
                                       {"global_ids", 1},
                                       {"pedigree_ids", 1}}) {
      components = keyword == known ? count : components;
    }
    if (components == 0 || !number_type_named(in_.peek())) {
      return give_up(keyword);
    }
    const NumberType type = in_.number_type();
    if (keyword == "scalars") {
      components = in_.words_in_line() > 0 ? in_.count("the number of components") : 1;
      if (const std::size_t data = in_.position(); in_.accept("LOOKUP_TABLE")) {
        in_.word("a table's name");
      } else {
        in_.seek(data);
      }
    }
    read_array(name, components, *tuples_, type);
    return true;
  }

  bool give_up(std::string_view word) {
    mesh_.warnings.push_back("passed over the point and cell data from " + excerpt(word) + " on");
    return false;
  }

  Scanner in_;
  RawMesh mesh_;
  VtkCells cells_;
  bool binary_ = false;
  bool polygonal_ = false;
  std::optional<int> tuples_;  ///< Of each array, once point or cell data has begun.
  bool in_cell_data_ = false;
  std::int64_t components_ = 0;  ///< Of the last array.
};

[[nodiscard]] inline RawMesh parse_vtk(std::string_view bytes, const std::string& name) {
  return VtkReader(bytes, name).read();
}

}  // namespace supple::detail
