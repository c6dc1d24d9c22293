#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/io/included_lines.hpp"
#include "supple/io/raw_mesh.hpp"
#include "supple/io/scanner.hpp"

namespace supple::detail {

/// Vega FEM's .veg. Its sets are regions, tagged 1, 2, ... in their order. A cell carries the tag of the last set that
/// a *REGION gives a material, or else of the first set that holds it.
class VegaReader {
 public:
  VegaReader(std::string_view text, const FileSource& source) : lines_(text, source, &include) {}

  [[nodiscard]] RawMesh read() && {
    mesh_.format = "Vega";
    while (lines_.begin_line()) {
      Scanner& in = lines_.in();
      if (in.accept("*VERTICES")) {
        read_vertices();
      } else if (in.accept("*ELEMENTS")) {
        read_elements();
      } else if (in.accept("*MATERIAL")) {
        read_material();
      } else if (in.accept("*SET")) {
        read_set();
      } else if (in.accept("*REGION")) {
        read_region();
      } else {
        in.reject("a command such as *ELEMENTS, after as many items as were counted", in.peek());
      }
    }
    tag_cells();
    return std::move(mesh_);
  }

 private:
  static bool include(IncludedLines& lines) {
    if (!lines.in().accept("*INCLUDE")) {
      return false;
    }
    const std::string_view line = lines.in().line();
    lines.include(trim(trim(line.substr(0, line.find(" #"))), "\""));
    return true;
  }

  struct Set {
    int tag = 0;
    std::vector<int> elements = {};
    int priority = 0;  ///< The number of the last *REGION that names it.
  };

  /// The items may be in included files, so the size of this one does not bound their count.
  int read_count(std::string_view what) { return lines_.next_line().integer(what, 0, max_count); }

  void read_vertices() {
    for (int i = read_count("the number of vertices"); i > 0; --i) {
      Scanner& in = lines_.next_line();
      const std::string_view line = in.rest();
      vertices_.define(in);
      read_vertex(in, mesh_);
      // More numbers are TetGen's attributes, unless a decimal comma has split a coordinate in two.
      in.require(!in.has_word() || !contains(line.substr(0, line.size() - in.rest().size()), ","),
                 "a vertex has more than three coordinates: in this format a comma is no decimal mark");
    }
    lines_.in().line();
  }

  void read_elements() {
    const std::string type = to_lower(lines_.next_line().word("the type of element"));
    if (!type.starts_with("tet") && type != "cubic") {
      lines_.in().reject("TET or CUBIC", type);
    }
    const CellShape shape = type == "cubic" ? CellShape::hexahedron : CellShape::tetrahedron;
    std::vector<int> nodes(corner_count(shape));
    for (int i = read_count("the number of elements"); i > 0; --i) {
      Scanner& in = lines_.next_line();
      elements_.define(in);
      for (int& node : nodes) {
        node = vertices_.find(in);
      }
      add_cell(in, mesh_, shape, nodes);
      starts_.push_back(mesh_.tetrahedron_tags.size());
    }
    lines_.in().line();
  }

  void read_material() {
    const std::string name = printable(lines_.in().word("a material's name"));
    Scanner& in = lines_.next_line();
    std::optional<FileMaterial>& material = materials_[name];
    if (const std::string_view model = in.word("a material's model"); same_word(model, "ENU")) {
      material = {name, in.real("a density"), in.real("Young's modulus"), in.real("Poisson's ratio")};
      in.require(!in.has_word(), "a material has more than three numbers: in this format a comma is no decimal mark");
    } else {
      mesh_.warnings.push_back("passed over the material " + excerpt(name) + " of the model " + excerpt(model));
    }
    in.line();
  }

  Set& set_named(const std::string& name) {
    Set& set = sets_.try_emplace(name, Set{static_cast<int>(sets_.size()) + 1}).first->second;
    region_of(mesh_, 3, set.tag).name = name;
    return set;
  }

  void read_set() {
    Set& set = set_named(printable(lines_.in().word("a set's name")));
    for (lines_.next_line(); lines_.in().has_word() && !lines_.in().peek().starts_with('*'); lines_.next_line()) {
      while (lines_.in().has_word()) {
        set.elements.push_back(elements_.find(lines_.in()));
      }
    }
  }

  void read_region() {
    Scanner& in = lines_.next_line();
    const std::string name = printable(in.word("a set's name"));
    in.require(name == whole_mesh || sets_.contains(name), "there is no set ", excerpt(name));
    const std::string_view material_name = in.word("a material's name");
    const auto material = materials_.find(printable(material_name));
    in.require(material != materials_.end(), "there is no material ", excerpt(material_name));
    Set& set = set_named(name);
    set.priority = ++region_count_;
    region_of(mesh_, 3, set.tag).material = material->second;
    in.line();
  }

  void tag_cells() {
    std::vector<std::pair<int, int>> claims(mesh_.tetrahedron_tags.size(), {-1, 0});  // Priority, and minus the tag.
    for (auto& [name, set] : sets_) {
      for (std::size_t element = 0; name == whole_mesh && element + 1 < starts_.size(); ++element) {
        set.elements.push_back(static_cast<int>(element));
      }
      for (const int element : set.elements) {
        const auto position = static_cast<std::size_t>(element);
        for (std::size_t cell = starts_[position]; cell < starts_[position + 1]; ++cell) {
          claims[cell] = std::max(claims[cell], {set.priority, -set.tag});
          mesh_.tetrahedron_tags[cell] = -claims[cell].second;
          add_to_region(mesh_, 3, set.tag, std::span(mesh_.tetrahedra).subspan(4 * cell, 4));
        }
      }
    }
  }

  static constexpr std::string_view whole_mesh = "allElements";

  IncludedLines lines_;
  RawMesh mesh_;
  Numbering vertices_{"vertex"};
  Numbering elements_{"element"};
  std::vector<std::size_t> starts_{0};  ///< The first tetrahedron of each element, and the end of the last.
  std::map<std::string, Set> sets_;
  std::map<std::string, std::optional<FileMaterial>> materials_;
  int region_count_ = 0;
};

[[nodiscard]] inline RawMesh parse_vega(std::string_view text, const FileSource& source) {
  return VegaReader(text, source).read();
}

}  // namespace supple::detail
