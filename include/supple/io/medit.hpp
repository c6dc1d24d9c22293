#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "supple/io/raw_mesh.hpp"
#include "supple/io/scanner.hpp"
#include "supple/io/text.hpp"

namespace supple::detail {

/// A section of elements: its keyword in text, its code in binary, and what it holds.
struct MeditSection {
  std::string_view keyword;
  int code = 0;
  CellShape shape = CellShape::point;
  std::size_t nodes = 0;
};

inline constexpr std::array<MeditSection, 28> medit_sections{{{"Edges", 5, CellShape::line, 2},
                                                              {"Triangles", 6, CellShape::triangle, 3},
                                                              {"Quadrilaterals", 7, CellShape::quad, 4},
                                                              {"Tetrahedra", 8, CellShape::tetrahedron, 4},
                                                              {"Prisms", 9, CellShape::wedge, 6},
                                                              {"Hexahedra", 10, CellShape::hexahedron, 8},
                                                              {"Pyramids", 49, CellShape::pyramid, 5},
                                                              {"TrianglesP2", 24, CellShape::triangle, 6},
                                                              {"EdgesP2", 25, CellShape::line, 3},
                                                              {"QuadrilateralsQ2", 27, CellShape::quad, 9},
                                                              {"TetrahedraP2", 30, CellShape::tetrahedron, 10},
                                                              {"HexahedraQ2", 33, CellShape::hexahedron, 27},
                                                              {"PrismsP2", 86, CellShape::wedge, 18},
                                                              {"PyramidsP2", 87, CellShape::pyramid, 14},
                                                              {"QuadrilateralsQ3", 88, CellShape::quad, 16},
                                                              {"QuadrilateralsQ4", 89, CellShape::quad, 25},
                                                              {"TrianglesP3", 90, CellShape::triangle, 10},
                                                              {"TrianglesP4", 91, CellShape::triangle, 15},
                                                              {"EdgesP3", 92, CellShape::line, 4},
                                                              {"EdgesP4", 93, CellShape::line, 5},
                                                              {"TetrahedraP3", 96, CellShape::tetrahedron, 20},
                                                              {"TetrahedraP4", 97, CellShape::tetrahedron, 35},
                                                              {"HexahedraQ3", 98, CellShape::hexahedron, 64},
                                                              {"HexahedraQ4", 99, CellShape::hexahedron, 125},
                                                              {"PyramidsP3", 100, CellShape::pyramid, 30},
                                                              {"PyramidsP4", 101, CellShape::pyramid, 55},
                                                              {"PrismsP3", 102, CellShape::wedge, 40},
                                                              {"PrismsP4", 103, CellShape::wedge, 75}}};

/// Null if none matches.
template <std::predicate<MeditSection> Matches>
[[nodiscard]] const MeditSection* find_medit_section(const Matches& matches) {
  const std::span<const MeditSection> sections = medit_sections;
  const auto found = std::ranges::find_if(sections, matches);
  return found == sections.end() ? nullptr : &*found;
}

inline void read_medit_vertices(Scanner& in, RawMesh& mesh, int dimension, NumberType whole, NumberType real) {
  for (int i = in.count("the number of vertices", whole); i > 0; --i) {
    read_vertex(in, mesh, dimension, real);
    add_to_region(mesh, 0, in.tag(whole), std::array{vertex_count(mesh) - 1});
  }
}

inline void read_medit_elements(Scanner& in, RawMesh& mesh, const MeditSection& section, NumberType whole) {
  std::vector<int> nodes(section.nodes);
  for (int i = in.count("the number of elements", whole); i > 0; --i) {
    for (int& node : nodes) {
      node = in.integer("an index", 1, vertex_count(mesh), whole) - 1;
    }
    add_cell(in, mesh, section.shape, nodes, in.tag(whole));
  }
}

/// Medit's .mesh. Each element's reference is its tag.
[[nodiscard]] inline RawMesh parse_medit(std::string_view text, const std::string& name) {
  Scanner in(text, name);
  RawMesh mesh;
  mesh.format = "Medit ASCII";
  int dimension = 3;
  while (!in.accept("End")) {
    if (!in.has_word()) {
      if (dimension == 3 && mesh.tetrahedra.empty()) {  // Many programs leave End out, so it is no error.
        mesh.warnings.emplace_back("there are no tetrahedra, and no keyword End: the file may be cut short");
      }
      break;
    }
    const std::string_view keyword = in.word("a keyword");
    const MeditSection* const section =
        find_medit_section([&](const auto& known) { return same_word(known.keyword, keyword); });
    if (section != nullptr) {
      read_medit_elements(in, mesh, *section, int32_type);
    } else if (same_word(keyword, "Dimension")) {
      dimension = in.integer("the dimension", 2, 3);
    } else if (same_word(keyword, "Vertices")) {
      read_medit_vertices(in, mesh, dimension, int32_type, float64_type);
    } else if (is_letter(keyword.front())) {
      while (in.has_word() && !is_letter(in.peek().front())) {
        in.word("a value");
      }
    } else {
      in.reject("a keyword, after as many items as were counted", keyword);
    }
  }
  return mesh;
}

/// It begins with the number 1, in either byte order, and a version from 1 to 4.
[[nodiscard]] inline bool is_binary_medit(std::string_view bytes) {
  const auto begins = [&](std::endian order) {
    const double version = load_number(&bytes[4], int32_type, order);
    return load_number(bytes.data(), int32_type, order) == 1 && version >= 1 && version <= 4;
  };
  return bytes.size() >= 8 && (begins(std::endian::little) || begins(std::endian::big));
}

/// Medit's .meshb. Its version gives the widths of its numbers, and each section gives the offset of the next.
[[nodiscard]] inline RawMesh parse_binary_medit(std::string_view bytes, const std::string& name) {
  constexpr int dimension_code = 3;
  constexpr int vertices_code = 4;
  constexpr int end_code = 54;
  Scanner in(bytes, name);
  in.set_binary(bytes.starts_with('\1') ? std::endian::little : std::endian::big);
  in.integer("the number that shows the byte order", 1, 1);
  const int version = in.integer("the version", 1, 4);
  const NumberType real = version == 1 ? float32_type : float64_type;
  const NumberType offset{NumberType::natural, version >= 3 ? 8U : 4U};
  const NumberType whole{NumberType::integer, version == 4 ? 8U : 4U};

  RawMesh mesh;
  mesh.format = "Medit binary";
  int dimension = 3;
  for (auto code = in.integer("a section"); code != end_code; code = in.integer("a section")) {
    const auto next = static_cast<std::size_t>(in.integer("the offset of the next section", offset));
    const MeditSection* const section = find_medit_section([&](const auto& known) { return known.code == code; });
    if (section != nullptr) {
      read_medit_elements(in, mesh, *section, whole);
    } else if (code == dimension_code) {
      dimension = in.integer("the dimension", 2, 3);
    } else if (code == vertices_code) {
      read_medit_vertices(in, mesh, dimension, whole, real);
    } else {
      in.require(next >= in.position(), "the offset of the next section points backward");
      in.seek(next);
    }
  }
  return mesh;
}

}  // namespace supple::detail
