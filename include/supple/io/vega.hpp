#pragma once

#include <algorithm>
#include <cstddef>
#include <deque>
#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include "supple/io/file.hpp"
#include "supple/io/raw_mesh.hpp"
#include "supple/io/scanner.hpp"
#include "supple/io/side_file.hpp"

namespace supple::detail {

/// The lines of a Vega file, with those of each file that it includes in place of the *INCLUDE.
class VegaLines {
 public:
  VegaLines(std::string_view text, std::filesystem::path path) : root_(std::move(path)) {
    std::error_code ignored;
    open_.push_back({Scanner(text, name_of(root_), syntax), root_, weakly_canonical(root_, ignored)});
  }

  /// The file that the present line is in.
  [[nodiscard]] Scanner& in() { return open_.back().scanner; }

  /// Moves to the next line that has content, unless it is at the start of one. False at the end.
  bool begin_line() {
    while (true) {
      if (!in().begin_line()) {
        if (open_.size() == 1) {
          return false;
        }
        open_.pop_back();
      } else if (in().accept("*INCLUDE")) {
        include(in().line());
      } else {
        return true;
      }
    }
  }

  /// Leaves the present line, and returns the file at the start of the next.
  Scanner& next_line() {
    in().line();
    begin_line();
    return in();
  }

 private:
  static constexpr Syntax syntax{.lines = true, .commas = true};
  static constexpr int max_inclusions = 16;  ///< Of one file, so that nesting cannot multiply the work.

  struct OpenFile {
    Scanner scanner;
    std::filesystem::path path;
    std::filesystem::path identity;
  };

  void include(std::string_view line) {
    const std::string_view name = trim(trim(line.substr(0, line.find(" #"))), "\"");
    std::filesystem::path path;
    try {
      path = find_side_file(name, open_.back().path, root_);
    } catch (const Error& error) {
      in().fail(error.what());
    }
    std::error_code ignored;
    std::filesystem::path identity = weakly_canonical(path, ignored);
    for (const OpenFile& file : open_) {
      in().require(file.identity != identity, "the inclusion of ", excerpt(name), " makes a loop");
    }
    auto& [text, inclusions] = texts_[identity];
    in().require(++inclusions <= max_inclusions, excerpt(name), " is included over ", max_inclusions, " times");
    if (inclusions == 1) {
      text = decode_text(read_file(path));
    }
    open_.push_back({Scanner(text, name_of(path), syntax), path, std::move(identity)});
  }

  std::filesystem::path root_;
  std::deque<OpenFile> open_;
  std::map<std::filesystem::path, std::pair<std::string, int>> texts_;
};

/// Vega FEM's .veg. Its sets are regions, tagged 1, 2, ... in their order. A cell carries the tag of the last set that
/// a *REGION gives a material, or else of the first set that holds it.
class VegaReader {
 public:
  VegaReader(std::string_view text, const std::filesystem::path& path) : lines_(text, path) {}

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

  VegaLines lines_;
  RawMesh mesh_;
  Numbering vertices_{"vertex"};
  Numbering elements_{"element"};
  std::vector<std::size_t> starts_{0};  ///< The first tetrahedron of each element, and the end of the last.
  std::map<std::string, Set> sets_;
  std::map<std::string, std::optional<FileMaterial>> materials_;
  int region_count_ = 0;
};

[[nodiscard]] inline RawMesh parse_vega(std::string_view text, const std::filesystem::path& path) {
  return VegaReader(text, path).read();
}

}  // namespace supple::detail
