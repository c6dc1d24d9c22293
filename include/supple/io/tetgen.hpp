#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "supple/io/file_source.hpp"
#include "supple/io/raw_mesh.hpp"
#include "supple/io/scanner.hpp"

namespace supple::detail {

/// Reads a .node file: number, coordinates, attributes and a boundary marker, which becomes a region of points.
inline void read_tetgen_nodes(Scanner& in, RawMesh& mesh, Numbering& numbering) {
  in.begin_line();
  const int count = in.count("the number of vertices");
  const int dimension = in.has_word() ? in.integer("the dimension", 2, 3) : 3;
  const int attributes = in.has_word() ? in.count("the number of attributes") : 0;
  const bool marked = in.has_word() && in.integer("the number of markers") != 0;
  for (int i = 0; i < count; ++i) {
    in.next_line();
    numbering.define(in);
    read_vertex(in, mesh, dimension);
    in.skip(attributes, "an attribute");
    add_to_region(mesh, 0, marked && in.has_word() ? whole_tag(in.number("a marker")) : 0, std::array{i});
  }
  in.require(!in.next_line(), "there are more vertices than the ", count, " that the first line counts");
}

/// Reads an .ele file: number, nodes and attributes, of which the first is the region if it is whole.
inline void read_tetgen_elements(Scanner& in, RawMesh& mesh, const Numbering& numbering) {
  in.begin_line();
  const int count = in.count("the number of elements");
  std::vector<int> nodes(static_cast<std::size_t>(in.has_word() ? in.integer("the nodes of an element", 3, 10) : 4));
  const bool is_solid = nodes.size() == 4 || nodes.size() == 10;
  in.require(is_solid || nodes.size() == 3 || nodes.size() == 6, "an element must have 3, 4, 6 or 10 nodes");
  const bool tagged = in.has_word() && in.integer("the number of attributes") > 0;
  for (int i = 0; i < count; ++i) {
    in.next_line();
    in.integer("an element's number");
    for (int& node : nodes) {
      node = numbering.find(in);
    }
    const int tag = tagged ? whole_tag(in.number("an attribute")) : 0;
    add_cell(in, mesh, is_solid ? CellShape::tetrahedron : CellShape::triangle, nodes, tag);
  }
  in.require(!in.next_line(), "there are more elements than the ", count, " that the first line counts");
}

/// The two files of TetGen, or of Triangle in 2D. Vertices go by the numbers that the first gives them.
[[nodiscard]] inline RawMesh parse_tetgen(std::string_view nodes, const std::string& nodes_name,
                                          std::string_view elements, const std::string& elements_name) {
  RawMesh mesh;
  mesh.format = "TetGen";
  Numbering numbering("vertex");
  Scanner node_file(nodes, nodes_name, {.lines = true});
  read_tetgen_nodes(node_file, mesh, numbering);
  Scanner element_file(elements, elements_name, {.lines = true});
  read_tetgen_elements(element_file, mesh, numbering);
  return mesh;
}

/// Reads the pair of which `source`, whose content is `text`, is either one.
[[nodiscard]] inline RawMesh read_tetgen(std::string_view text, const FileSource& source) {
  const bool has_nodes = extension_of(source.path()) == ".node";
  const std::string upper = name_of(source.path().stem()) + (has_nodes ? ".ELE" : ".NODE");
  const std::string lower = name_of(source.path().stem()) + (has_nodes ? ".ele" : ".node");
  std::optional<FileSource> other;
  try {
    other = source.find_side_file(upper);
    other = other ? other : source.find_side_file(lower);
  } catch (const Error&) {
    fail(source.name(), ": ", printable(lower), " is a link that leads out of the mesh's folder");
  }
  require(other.has_value(), source.name(), ": TetGen's files come in pairs, but there is no ",
          name_of(source.path().parent_path() / path_named(lower)));
  const std::string other_text = decode_text(other->read());
  return has_nodes ? parse_tetgen(text, source.name(), other_text, other->name())
                   : parse_tetgen(other_text, other->name(), text, source.name());
}

}  // namespace supple::detail
