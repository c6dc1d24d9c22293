#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "supple/io/abaqus.hpp"
#include "supple/io/foreign_formats.hpp"
#include "supple/io/gltf_mesh.hpp"
#include "supple/io/gmsh.hpp"
#include "supple/io/medit.hpp"
#include "supple/io/mujoco.hpp"
#include "supple/io/obj.hpp"
#include "supple/io/off.hpp"
#include "supple/io/ply.hpp"
#include "supple/io/read.hpp"
#include "supple/io/stl.hpp"
#include "supple/io/tetgen.hpp"
#include "supple/io/vega.hpp"
#include "supple/io/vtk.hpp"
#include "supple/io/vtu.hpp"

namespace supple::detail {

/// Whether a file that does not have the size of a binary STL is one all the same: cut short, or with bytes to spare.
[[nodiscard]] inline bool is_damaged_binary_stl(std::string_view bytes, std::string_view extension) {
  const std::string head = to_lower(decode_text(std::string(bytes.substr(0, 2048))));
  const bool is_text = !contains(head, {"\0", 1}) || (contains(head, "solid") && contains(head, "facet"));
  const bool is_other =
      head.starts_with("ply") || head.starts_with("$mesh") || head.starts_with("# vtk") || head.starts_with("gltf");
  return !is_text && !is_other && (extension == ".stl" || head.starts_with("solid"));
}

/// Vega and Abaqus both have commands that begin with a star, but only Abaqus has commas and parameters after them.
[[nodiscard]] inline bool is_abaqus(Scanner in, std::string_view extension) {
  while (in.begin_line()) {
    const std::string line = to_lower(in.line());
    if (line.starts_with("*vertices") || line.starts_with("*elements")) {
      return false;
    }
    if (line.starts_with("*node") || line.starts_with("*heading") || (line.starts_with('*') && contains(line, "="))) {
      return true;
    }
  }
  return extension == ".inp";
}

/// Whether a file has the first line of legacy VTK, however that is spaced. `head` is its comments before any word.
[[nodiscard]] inline bool is_vtk(std::string_view head) {
  std::string letters = to_lower(head.substr(0, 256));
  std::erase_if(letters, [](char c) { return c == ' ' || c == '\t'; });
  return contains(letters, "#vtkdatafile");
}

/// A format that may be text, and so has been decoded.
[[nodiscard]] inline RawMesh parse_decoded_mesh(std::string_view bytes, const FileSource& source, bool with_looks) {
  const std::string name = source.name();
  const std::string extension = extension_of(source.path());
  Scanner in(bytes, name);
  const std::string first = to_lower(in.peek().substr(0, 64));
  if (is_vtk(bytes.substr(0, in.position()))) {
    return parse_vtk(bytes, name);
  }
  refuse_foreign_content(bytes, source);
  in.require(!first.empty(), "the file is empty");
  in.require(first != "hierarchy", "this is a BVH motion, which has no mesh");
  if (bytes.starts_with("glTF") || first.starts_with('{')) {
    return parse_gltf(bytes, source);
  }
  // Nastran's comments begin with this sign too.
  if (first.starts_with('$') && extension != ".bdf" && extension != ".nas") {
    return parse_gmsh(bytes, name);
  }
  if (first.starts_with('<')) {
    return parse_vtu(bytes, name);
  }
  if (first.starts_with('*')) {
    return is_abaqus(in, extension) ? parse_abaqus(bytes, source) : parse_vega(bytes, source);
  }
  if (first == "meshversionformatted" || first == "dimension") {
    return parse_medit(bytes, name);
  }
  if (first == "ply") {
    return parse_ply(bytes, name, with_looks);
  }
  if (first == "solid" || (first.starts_with("solid") && contains(to_lower(bytes.substr(0, 1024)), "facet"))) {
    return parse_ascii_stl(bytes, name);
  }
  if (off_keyword_length(first) > 0) {
    return parse_off(bytes, name);
  }
  constexpr std::array<std::string_view, 8> obj_keywords{"v", "vn", "vt", "o", "g", "s", "mtllib", "usemtl"};
  const bool is_tetgen = extension == ".node" || extension == ".ele";
  if (std::ranges::count(obj_keywords, first) > 0 && !is_tetgen && extension != ".off") {
    return parse_obj(bytes, name, with_looks);
  }
  constexpr std::string_view expected =
      "a mesh of Gmsh, Medit, TetGen, Vega, Abaqus, VTK, VTU, VTP, OBJ, STL, PLY, OFF, MuJoCo or glTF";
  refuse_unknown_file(bytes, source, expected);
  if (is_tetgen) {
    return read_tetgen(bytes, source);
  }
  if (extension == ".inp" && is_abaqus(in, "")) {
    return parse_abaqus(bytes, source);
  }
  if (extension != ".off" && extension != ".obj") {
    in.reject(expected, in.peek());
  }
  return extension == ".off" ? parse_off(bytes, name) : parse_obj(bytes, name, with_looks);
}

SUPPLE_INLINE RawMesh parse_mesh(std::string bytes, const FileSource& source, bool with_looks) {
  const std::string name = source.name();
  const std::string extension = extension_of(source.path());
  if (has_binary_stl_size(bytes)) {
    return parse_binary_stl(bytes, name);
  }
  if (const std::optional<double> size = mujoco_size(bytes);
      size && (*size == static_cast<double>(bytes.size()) || extension == ".msh")) {
    return parse_mujoco(bytes, name, with_looks);
  }
  if (is_binary_medit(bytes)) {
    return parse_binary_medit(bytes, name);
  }
  if (is_damaged_binary_stl(bytes, extension)) {
    if (!same_word(std::string_view(bytes).substr(0, 7), "blender")) {  // It also signs the STL that it writes.
      refuse_foreign_content(bytes, source);
    }
    return parse_binary_stl(bytes, name);
  }

  bytes = decode_text(std::move(bytes));
  // A program in C may write its string's end with it. Binary data ends in zeros too, but has others before them.
  const std::size_t length = std::min(bytes.find('\0'), bytes.size());
  const std::string_view text = std::string_view(bytes).substr(0, length);
  const bool padded = length < bytes.size() && bytes.find_first_not_of("\0\r\n ", length, 4) == std::string::npos &&
                      !text.starts_with("glTF") && !contains(to_lower(text.substr(0, 512)), "binary");
  RawMesh mesh = parse_decoded_mesh(padded ? text : bytes, source, with_looks);
  if (padded) {
    mesh.warnings.emplace_back("passed over the NUL bytes at the end of the file");
  }
  return mesh;
}

}  // namespace supple::detail
