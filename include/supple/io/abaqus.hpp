#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <limits>
#include <map>
#include <numbers>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/io/abaqus_model.hpp"
#include "supple/io/included_lines.hpp"

namespace supple::detail {

/// A line such as "*Element, type=C3D4". Its name and its parameters' names are in lower case, without blanks.
struct AbaqusKeyword {
  std::string name;
  std::map<std::string, std::string> parameters;

  explicit AbaqusKeyword(Scanner& in) {
    std::string line(in.line());
    // A final comma continues the line, though some programs write one before the data too.
    for (Scanner next = in; line.ends_with(',') && !next.rest().starts_with('*') && contains(next.line(), "=");) {
      line += in.line();
    }
    for (std::string_view rest = line; !rest.empty();) {
      std::size_t end = 0;
      for (bool quoted = false; end < rest.size() && (quoted || rest[end] != ','); ++end) {
        quoted = quoted != (rest[end] == '"');
      }
      const std::string_view field = rest.substr(0, end);
      const std::size_t equals = std::min(field.find('='), field.size());
      std::string key = to_lower(field.substr(0, equals));
      std::erase_if(key, [](char c) { return c == ' ' || c == '\t'; });
      if (name.empty()) {
        name = std::move(key);
      } else {
        parameters[key] = trim(trim(field.substr(equals), "= \t"), "\"");
      }
      rest.remove_prefix(std::min(end + 1, rest.size()));
    }
  }

  /// A parameter's value, or nothing.
  [[nodiscard]] std::string operator[](const std::string& key) const {
    return parameters.contains(key) ? parameters.at(key) : "";
  }
};

/// The shape of a type of element, and its number of nodes. None for a spring, a mass and the like.
[[nodiscard]] inline std::optional<std::pair<CellShape, std::size_t>> abaqus_shape(const std::string& type) {
  using enum CellShape;
  using Shapes = std::map<std::size_t, CellShape>;
  const Shapes solids{{4, tetrahedron},  {5, pyramid}, {6, wedge},       {8, hexahedron},
                      {10, tetrahedron}, {15, wedge},  {20, hexahedron}, {27, hexahedron}};
  const Shapes faces{{3, triangle}, {4, quad}, {6, triangle}, {8, quad}, {9, quad}};
  const Shapes lines{{2, line}, {3, line}};
  // The number of nodes follows the family's name.
  for (const auto& [families, shapes] : {std::pair{"c3d dc3d ac3d ec3d f3d coh3d sc css", &solids},
                                         {"cps cpe cpeg cax dcax c2d dc2d ac2d coh2d m3d r3d sfm3d s ds stri", &faces},
                                         {"t2d t3d", &lines}}) {
    for (Scanner list(families, {}); list.has_word();) {
      const std::string_view family = list.word("a family");
      std::size_t nodes = 0;
      if (type.starts_with(family)) {
        std::from_chars(type.data() + family.size(), type.data() + type.size(), nodes);
      }
      nodes = type == "stri65" && family == "stri" ? 6 : nodes;
      if (shapes->contains(nodes)) {
        return std::pair{shapes->at(nodes), nodes};
      }
    }
  }
  return {};
}

/// The input files of Abaqus and CalculiX: nodes, elements, sets, parts and their instances, and elastic materials.
class AbaqusReader {
 public:
  AbaqusReader(std::string_view text, const FileSource& source) : name_(source.name()), lines_(text, source, &skip) {}

  [[nodiscard]] RawMesh read() && {
    while (lines_.begin_line()) {
      if (in().rest().starts_with('*')) {
        read_block(AbaqusKeyword(in()));
      } else {
        in().line();  // The data of a keyword that does not bear on the mesh.
      }
    }
    if (instances_.size() == 1) {  // Parts that were exported without an assembly stand where they are.
      for (auto& [name, part] : parts_) {
        instances_.push_back(std::move(part));
      }
    }
    RawMesh mesh;
    mesh.format = "Abaqus";
    for (const std::string& type : unknown_types_) {
      mesh.warnings.push_back("passed over the elements of type " + excerpt(type));
    }
    AbaqusAssembly(name_, instances_).build(materials_, mesh);
    return mesh;
  }

 private:
  static bool skip(IncludedLines& lines) {
    Scanner& in = lines.in();
    if (in.rest().starts_with("**")) {
      in.line();
      return true;
    }
    if (!same_word(in.rest().substr(0, 8), "*include")) {
      return false;
    }
    const std::string name = AbaqusKeyword(in)["input"];
    in.require(!name.empty(), "*INCLUDE needs the parameter INPUT");
    lines.include(name);
    return true;
  }

  [[nodiscard]] Scanner& in() { return lines_.in(); }
  [[nodiscard]] AbaqusPart& part() { return open_part_ != nullptr ? *open_part_ : at(instances_, open_instance_); }
  [[nodiscard]] bool has_data() { return lines_.begin_line() && !in().rest().starts_with('*'); }
  int read_label(std::string_view what) { return in().integer(what, 0, std::numeric_limits<int>::max()); }

  /// The next field of a line, of which an empty or missing one is 0.
  double read_real(std::string_view what) {
    const std::string_view gap = in().rest().substr(0, in().rest().find_first_not_of(", \t"));
    if (std::ranges::count(gap, ',') > 1) {
      in().bytes(gap.find(',') + 1, what);
      return 0;
    }
    return in().has_word() ? in().real(what) : 0;
  }

  Vector<double, 3> read_point() {
    Vector<double, 3> point;
    for (double& coordinate : point) {
      coordinate = read_real("a coordinate");
    }
    return point;
  }

  void read_block(const AbaqusKeyword& keyword) {
    const std::string& name = keyword.name;
    if ((name == "*node" || name == "*element") && !keyword["input"].empty()) {
      lines_.include(keyword["input"]);
    }
    if (name == "*node") {
      read_nodes(keyword);
    } else if (name == "*element") {
      read_elements(keyword);
    } else if (name == "*nset" || name == "*elset") {
      read_set(keyword);
    } else if (name == "*part") {
      open_part_ = &parts_[to_lower(keyword["name"])];
      open_part_->name = keyword["name"];
    } else if (name == "*instance") {
      read_instance(keyword);
    } else if (name == "*endpart" || name == "*endinstance") {
      open_part_ = nullptr;
      open_instance_ = 0;
    } else if (name.ends_with("section") && !keyword["material"].empty()) {
      part().sections[to_lower(keyword["elset"])] = to_lower(keyword["material"]);
    } else if (name == "*material") {
      material_ = &materials_[to_lower(keyword["name"])];
      material_->name = printable(keyword["name"]);
    } else if (name == "*density" && material_ != nullptr && has_data()) {
      material_->density = read_real("a density");
    } else if (name == "*elastic" && material_ != nullptr &&
               std::string_view("isotropic").starts_with(to_lower(keyword["type"])) && has_data()) {
      material_->young = read_real("Young's modulus");
      material_->poisson = read_real("Poisson's ratio");
    } else {
      constexpr std::array<std::string_view, 7> generators{"*ngen",  "*nfill",  "*ncopy", "*nmap",
                                                           "*elgen", "*elcopy", "*system"};
      in().require(std::ranges::count(generators, name) == 0 || (name == "*system" && !has_data()), "the keyword ",
                   excerpt(name), " is not supported: write the model with all its nodes and elements in place");
    }
  }

  /// The ranges of a set, which is made if there is none yet.
  std::vector<AbaqusRange>& set_named(const std::string& name, bool has_nodes) {
    const auto [entry, is_new] = part().set_places.try_emplace({has_nodes, to_lower(name)}, part().sets.size());
    if (is_new) {
      part().sets.push_back({name, has_nodes});
    }
    return part().sets[entry->second].ranges;
  }

  static void add_label(std::vector<AbaqusRange>& ranges, int instance, int label) {
    if (!ranges.empty() && ranges.back().instance == instance && ranges.back().step == 1 &&
        ranges.back().last == label - 1) {
      ++ranges.back().last;
    } else {
      ranges.push_back({instance, label, label});
    }
  }

  void count_items(std::size_t count) {
    items_ += count;
    in().require(items_ <= max_count, "there are more nodes and elements than the limit of ", max_count);
  }

  void read_nodes(const AbaqusKeyword& keyword) {
    in().require(keyword["system"].empty() || same_word(keyword["system"], "R"),
                 "nodes in cylindrical or spherical coordinates are not supported");
    std::vector<AbaqusRange> unnamed;
    std::vector<AbaqusRange>& set = keyword["nset"].empty() ? unnamed : set_named(keyword["nset"], true);
    for (; has_data(); in().line()) {
      const int label = read_label("a node's number");
      in().require(part().node_places.emplace(label, static_cast<int>(part().points.size())).second, "node ", label,
                   " is defined twice");
      part().points.push_back(read_point());
      in().require(in().words_in_line() % 3 == 0, "a node has more than three coordinates");  // A normal may follow.
      add_label(set, -1, label);
      count_items(1);
    }
  }

  void read_elements(const AbaqusKeyword& keyword) {
    in().require(!keyword["type"].empty(), "*ELEMENT needs the parameter TYPE");
    std::vector<AbaqusRange> unnamed;
    std::vector<AbaqusRange>& set = keyword["elset"].empty() ? unnamed : set_named(keyword["elset"], false);
    const auto type = abaqus_shape(to_lower(keyword["type"]));
    if (!type) {
      unknown_types_.insert(keyword["type"]);
      return;
    }
    for (; has_data(); in().line()) {
      const int label = read_label("an element's number");
      in().require(part().element_places.emplace(label, static_cast<int>(part().elements.size())).second, "element ",
                   label, " is defined twice");
      part().elements.push_back({label, type->first, part().connectivity.size(), type->second});
      for (std::size_t k = 0; k < type->second; ++k) {
        if (trim(in().rest().substr(0, in().rest().find_first_not_of(", \t"))) == "," && !in().has_word()) {
          lines_.next_line();
        }
        part().connectivity.push_back(read_label("a node's number"));
      }
      in().require(!in().has_word(), "an element of type ", excerpt(keyword["type"]), " has more than ", type->second,
                   " nodes");
      add_label(set, -1, label);
      count_items(1);
    }
  }

  void read_set(const AbaqusKeyword& keyword) {
    const bool has_nodes = keyword.name == "*nset";
    const std::string name = keyword[has_nodes ? "nset" : "elset"];
    in().require(!name.empty(), "a set needs a name");
    const auto named = instance_places_.find(to_lower(keyword["instance"]));
    in().require(keyword["instance"].empty() || named != instance_places_.end(), "there is no instance ",
                 excerpt(keyword["instance"]));
    const int instance = keyword["instance"].empty() ? -1 : named->second;
    std::vector<AbaqusRange>& set = set_named(name, has_nodes);
    for (; has_data(); in().line()) {
      if (keyword.parameters.contains("generate")) {
        const int first = read_label("the first of a range");
        const int last = in().integer("the last of a range", first, std::numeric_limits<int>::max());
        set.push_back({instance, first, last, in().has_word() ? std::max(read_label("a step"), 1) : 1});
        continue;
      }
      while (in().has_word()) {
        read_member(set, has_nodes, instance);
      }
    }
  }

  /// A label or another set's name, either of which may follow an instance's name and a point.
  void read_member(std::vector<AbaqusRange>& set, bool has_nodes, int instance) {
    if (const std::size_t point = in().peek().find('.'); point != std::string_view::npos) {
      if (const auto named = instance_places_.find(to_lower(in().peek().substr(0, point)));
          named != instance_places_.end()) {
        instance = named->second;
        in().bytes(point + 1, "an instance's name");
      }
    }
    if (const std::string_view word = in().peek();
        word.empty() || (!is_letter(word[0]) && !contains("_\"", {word.data(), 1}))) {
      add_label(set, instance, read_label("a number or a set's name"));
      return;
    }
    const std::size_t quote = in().rest().starts_with('"') ? in().rest().find('"', 1) : std::string_view::npos;
    const std::string_view name =
        trim(quote == std::string_view::npos ? in().word("a set's name") : in().bytes(quote + 1, "a name"), "\"");
    const AbaqusPart& holder = instance < 0 ? part() : at(instances_, instance);
    const auto found = holder.set_places.find({has_nodes, to_lower(name)});
    in().require(found != holder.set_places.end(), "there is no set ", excerpt(name));
    for (AbaqusRange range : std::vector(holder.sets[found->second].ranges)) {
      range.instance = range.instance < 0 ? instance : range.instance;
      set.push_back(range);
    }
    // Without this, sets that name each other twice would double each time.
    std::sort(set.begin(), set.end());
    set.erase(std::unique(set.begin(), set.end()), set.end());
  }

  /// The first line of data moves the part, and the second then turns it about the axis between two points.
  void read_instance(const AbaqusKeyword& keyword) {
    const auto found = parts_.find(to_lower(keyword["part"]));
    in().require(found != parts_.end(), "there is no part ", excerpt(keyword["part"]));
    count_items(found->second.points.size() + found->second.elements.size());
    open_part_ = nullptr;
    open_instance_ = instance_places_[to_lower(keyword["name"])] = static_cast<int>(instances_.size());
    AbaqusPart& instance = instances_.emplace_back(found->second);
    instance.name = keyword["name"];
    if (has_data()) {
      instance.placement.pretranslate(read_point());
      in().line();
    }
    if (has_data()) {
      const Vector<double, 3> from = read_point();
      const Vector<double, 3> axis = read_point() - from;
      const double angle = read_real("an angle") * std::numbers::pi / 180;
      in().require(axis.norm() > 0 || angle == 0, "the axis of a rotation has no length");
      instance.placement.pretranslate(-from).prerotate(Eigen::AngleAxisd(angle, axis.normalized())).pretranslate(from);
    }
  }

  std::string name_;
  IncludedLines lines_;
  std::map<std::string, AbaqusPart> parts_;
  std::vector<AbaqusPart> instances_ = std::vector<AbaqusPart>(1);  ///< The first holds what is in no instance.
  std::map<std::string, int> instance_places_;
  AbaqusPart* open_part_ = nullptr;
  int open_instance_ = 0;
  std::map<std::string, FileMaterial> materials_;
  FileMaterial* material_ = nullptr;
  std::set<std::string> unknown_types_;
  std::size_t items_ = 0;
};

[[nodiscard]] inline RawMesh parse_abaqus(std::string_view text, const FileSource& source) {
  return AbaqusReader(text, source).read();
}

}  // namespace supple::detail
