#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdlib>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/io/raw_mesh.hpp"
#include "supple/io/scanner.hpp"
#include "supple/io/text.hpp"

namespace supple::detail {

/// Gmsh's MSH format, versions 1, 2, 4.0 and 4.1, as text or binary. A cell's tag is its physical group, or its
/// elementary entity in a file without groups.
class GmshReader {
 public:
  GmshReader(std::string_view bytes, const std::string& name) : in_(bytes, name) {}

  [[nodiscard]] RawMesh read() && {
    while (in_.begin_line()) {
      const std::string_view section = in_.word("a section");
      if (!section.starts_with('$')) {
        in_.line();  // Gmsh passes over text between sections.
        continue;
      }
      const std::string end = "$End" + std::string(section.substr(1));
      in_.line();
      if (!read_section(to_lower(section))) {
        const std::size_t length = in_.rest().find(end);
        in_.require(length != std::string_view::npos, "the section ", excerpt(section), " has no end");
        in_.seek(in_.position() + length);
      }
      in_.expect(end);
    }
    if (!has_groups_) {
      drop_names();
    }
    return std::move(mesh_);
  }

 private:
  struct ElementType {
    int code = 0;
    CellShape shape = CellShape::point;
    std::size_t nodes = 0;
  };

  bool read_section(const std::string& section) {
    if (section == "$meshformat") {
      read_format();
    } else if (section == "$nod" || section == "$noe") {
      version_ = 10;
      number_ = int32_type;
      mesh_.format = "Gmsh 1.0 ASCII";
      read_nodes_2(false);
    } else if (section == "$elm") {
      read_elements_1();
    } else if (section == "$physicalnames") {
      read_names();
    } else if (section == "$entities" && version_ >= 40) {
      read_entities(false);
    } else if (section == "$partitionedentities" && version_ == 41) {
      in_.integer("the number of partitions", size_);
      in_.skip(2 * in_.count("the number of ghost entities", size_), "a tag", int32_type);
      read_entities(true);
    } else if (section == "$parametricnodes" && version_ == 22) {
      read_nodes_2(true);
    } else if (section == "$nodes" || section == "$elements") {
      in_.require(version_ != 0, "the section $MeshFormat must come first");
      if (section == "$nodes") {
        version_ < 40 ? read_nodes_2(false) : read_nodes_4();
      } else {
        version_ < 40 ? read_elements_2() : read_elements_4();
      }
    } else {
      return false;
    }
    return true;
  }

  void read_format() {
    in_.set_binary({});
    const std::string_view version = in_.word("a version");
    const bool old = version.starts_with('2');
    in_.require(old || version == "4" || version == "4.0" || version == "4.1", "MSH version ", excerpt(version),
                " is not supported: save the mesh as version 2.2 or 4.1");
    version_ = old ? 22 : 40 + static_cast<int>(version == "4.1");
    const bool binary = in_.integer("the file type", 0, 1) == 1;
    const int size = in_.integer("the data size", 4, 8);
    in_.require(size % 4 == 0, "the data size must be 4 or 8");
    size_ = {NumberType::natural, version_ == 41 ? static_cast<std::size_t>(size) : 8};
    number_ = version_ == 41 ? size_ : int32_type;
    real_ = {NumberType::real, old ? static_cast<std::size_t>(size) : 8};
    mesh_.format = "Gmsh " + printable(version.substr(0, 3)) + (binary ? " binary" : " ASCII");
    if (binary) {
      in_.line();
      order_ = in_.rest().starts_with('\1') ? std::endian::little : std::endian::big;
      in_.set_binary(order_);
      in_.integer("the number that shows the byte order", 1, 1);
    }
  }

  /// A count that is a line of text in binary files too.
  int text_count(std::string_view what) {
    in_.set_binary({});
    const int count = in_.count(what);
    in_.line();
    in_.set_binary(order_);
    return count;
  }

  void read_names() {
    in_.set_binary({});
    for (int i = in_.count("the number of names"); i > 0; --i) {
      const int dimension = in_.integer("a dimension", 0, 3);
      const int tag = in_.tag();
      region_of(mesh_, dimension, tag).name = printable(trim(in_.line(), "\""));
    }
    in_.set_binary(order_);
  }

  /// The names are those of groups, and must not pass to entities that have the same numbers.
  void drop_names() {
    bool named = false;
    for (auto& [key, region] : mesh_.regions) {
      named = !std::exchange(region.name, {}).empty() || named;
    }
    if (named) {
      mesh_.warnings.emplace_back("passed over the names of the physical groups, since no element is in any");
    }
  }

  /// The `parts` are what partitioning has cut the model's entities into.
  void read_entities(bool parts) {
    std::array<int, 4> counts{};
    for (int& count : counts) {
      count = in_.count("the number of entities", size_);
    }
    for (int dimension = 0; dimension < 4; ++dimension) {
      for (int i = counts.at(static_cast<std::size_t>(dimension)); i > 0; --i) {
        const int entity = in_.tag();
        if (parts) {
          const bool is_cut = in_.integer("a dimension") != dimension;
          const int parent = in_.tag();
          parents_[{dimension, entity}] = is_cut ? 0 : parent;
          in_.skip(in_.count("the number of partitions", size_), "a tag", int32_type);
        }
        in_.skip(dimension == 0 && version_ == 41 ? 3 : 6, "a bounding box");
        read_groups({dimension, entity}, !parts);
        in_.skip(dimension == 0 ? 0 : in_.count("the number of bounding entities", size_), "a tag", int32_type);
      }
    }
  }

  /// A tag's sign is only the entity's orientation in that group.
  void read_groups(std::pair<int, int> entity, bool keep) {
    constexpr int most = std::numeric_limits<int>::max();
    for (int k = in_.integer("the number of physical tags", 0, 100, size_); k > 0; --k) {
      const int tag = std::abs(in_.integer("a tag", -most, most));
      if (keep) {
        groups_[entity].push_back(tag);
        has_groups_ = true;
      }
    }
  }

  void read_nodes_2(bool parametric) {
    for (int i = text_count("the number of nodes"); i > 0; --i) {
      vertices_.define(in_);
      read_vertex(in_, mesh_, 3, real_);
      if (parametric) {
        const int dimension = in_.integer("a dimension", 0, 3);
        in_.tag();
        in_.skip(dimension == 3 ? 0 : dimension, "a parametric coordinate", real_);
      }
    }
  }

  /// The head of a section of version 4: the number of its blocks.
  int read_block_count() {
    const int blocks = in_.count("the number of blocks", size_);
    in_.count("the number of items", size_);
    in_.skip(version_ == 41 ? 2 : 0, "the range of item numbers", size_);
    return blocks;
  }

  /// The dimension and the tag of a block's entity, which version 4.0 has the other way round.
  std::pair<int, int> read_block_entity() {
    const int before = version_ == 40 ? in_.tag() : 0;
    const int dimension = in_.integer("a dimension", 0, 3);
    return {dimension, version_ == 40 ? before : in_.tag()};
  }

  void read_nodes_4() {
    for (int block = read_block_count(); block > 0; --block) {
      const int dimension = read_block_entity().first;
      const int parameters = in_.integer("the parametric flag", 0, 1) * dimension;
      const int count = in_.count("the number of nodes", size_);
      for (int i = 0; i < count && version_ == 41; ++i) {
        vertices_.define(in_, number_);
      }
      for (int i = 0; i < count; ++i) {
        if (version_ == 40) {
          vertices_.define(in_);
        }
        read_vertex(in_, mesh_);
        in_.skip(parameters, "a parametric coordinate");
      }
    }
  }

  ElementType read_element_type() {
    using enum CellShape;
    static constexpr std::array<ElementType, 35> types{
        {{1, line, 2},          {2, triangle, 3},      {3, quad, 4},          {4, tetrahedron, 4},
         {5, hexahedron, 8},    {6, wedge, 6},         {7, pyramid, 5},       {8, line, 3},
         {9, triangle, 6},      {10, quad, 9},         {11, tetrahedron, 10}, {12, hexahedron, 27},
         {13, wedge, 18},       {14, pyramid, 14},     {15, point, 1},        {16, quad, 8},
         {17, hexahedron, 20},  {18, wedge, 15},       {19, pyramid, 13},     {20, triangle, 9},
         {21, triangle, 10},    {22, triangle, 12},    {23, triangle, 15},    {24, triangle, 15},
         {25, triangle, 21},    {26, line, 4},         {27, line, 5},         {28, line, 6},
         {29, tetrahedron, 20}, {30, tetrahedron, 35}, {31, tetrahedron, 56}, {36, quad, 16},
         {37, quad, 25},        {92, hexahedron, 64},  {93, hexahedron, 125}}};
    const std::int64_t code = in_.integer("an element type");
    for (const ElementType& type : types) {
      if (type.code == code) {
        return type;
      }
    }
    in_.fail("element type ", code, " is not supported: save the mesh with elements of order 1 or 2");
  }

  void read_element(const ElementType& type, int tag) {
    nodes_.resize(type.nodes);
    for (int& node : nodes_) {
      node = vertices_.find(in_, number_);
    }
    add_cell(in_, mesh_, type.shape, nodes_, tag);
  }

  void read_elements_1() {
    for (int i = text_count("the number of elements"); i > 0; --i) {
      in_.integer("an element's number");
      const ElementType type = read_element_type();
      const int physical = in_.tag();
      const int entity = in_.tag();
      in_.integer("the number of an element's nodes", static_cast<int>(type.nodes), static_cast<int>(type.nodes));
      read_tagged_element(type, physical, entity);
    }
  }

  /// Text gives each element its type and number of tags; binary gives them to runs of elements.
  void read_elements_2() {
    ElementType type;
    int run = 0;
    int tags = 0;
    for (int i = text_count("the number of elements"); i > 0; --i, --run) {
      while (in_.is_binary() && run == 0) {
        type = read_element_type();
        run = in_.integer("the length of a run of elements", 0, i);
        tags = in_.count("the number of tags");
      }
      in_.integer("an element's number");
      if (!in_.is_binary()) {
        type = read_element_type();
        tags = in_.count("the number of tags");
        tags = in_.words_in_line() == type.nodes ? 0 : tags;  // Some programs announce tags, and write none.
      }
      const int physical = tags > 0 ? in_.tag() : 0;
      const int entity = tags > 1 ? in_.tag() : 0;
      in_.skip(tags - 2, "a tag", int32_type);
      read_tagged_element(type, physical, entity);
    }
  }

  void read_tagged_element(const ElementType& type, int physical, int entity) {
    if (physical != 0 && !std::exchange(has_groups_, true)) {
      drop_tags();
    }
    read_element(type, has_groups_ ? physical : entity);
  }

  /// Versions 1 and 2 show that they have groups only at the first element of one. Those before it were tagged by
  /// entity.
  void drop_tags() {
    std::ranges::fill(mesh_.tetrahedron_tags, 0);
    std::ranges::fill(mesh_.polygon_tags, 0);
    for (auto& [key, region] : mesh_.regions) {
      region.vertices.clear();
    }
  }

  void read_elements_4() {
    for (int block = read_block_count(); block > 0; --block) {
      std::pair<int, int> entity = read_block_entity();
      if (const auto parent = parents_.find(entity); parent != parents_.end()) {
        entity.second = parent->second;
      }
      const ElementType type = read_element_type();
      std::vector<int> tags{has_groups_ ? 0 : entity.second};
      if (const auto found = groups_.find(entity); found != groups_.end()) {
        tags = found->second;
      }
      for (int i = in_.count("the number of elements", size_); i > 0; --i) {
        in_.integer("an element's number", number_);
        read_element(type, tags[0]);
        for (std::size_t k = 1; k < tags.size(); ++k) {
          add_to_region(mesh_, dimension_of(type.shape), tags[k], std::span(nodes_).first(corner_count(type.shape)));
        }
      }
    }
  }

  Scanner in_;
  RawMesh mesh_;
  int version_ = 0;  ///< 10, 22, 40 or 41.
  std::optional<std::endian> order_;
  NumberType size_;    ///< Of counts.
  NumberType number_;  ///< Of the numbers of nodes and elements.
  NumberType real_;
  Numbering vertices_{"node"};
  std::map<std::pair<int, int>, std::vector<int>> groups_;  ///< The physical tags of each entity.
  std::map<std::pair<int, int>, int> parents_;  ///< The entity that each part is of; 0 for a cut between parts.
  bool has_groups_ = false;
  std::vector<int> nodes_;
};

[[nodiscard]] inline RawMesh parse_gmsh(std::string_view bytes, const std::string& name) {
  return GmshReader(bytes, name).read();
}

}  // namespace supple::detail
