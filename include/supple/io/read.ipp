#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

#include "supple/io/gltf_mesh.hpp"
#include "supple/io/gmsh.hpp"
#include "supple/io/medit.hpp"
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

SUPPLE_INLINE RawMesh parse_mesh(std::string bytes, const std::filesystem::path& path) {
  const std::string name = name_of(path);
  const std::string extension = extension_of(path);
  require(!bytes.starts_with("\x1F\x8B") && !bytes.starts_with("PK\3\4"), name,
          ": byte 0: this is a compressed archive: unpack it first");
  if (is_binary_medit(bytes) && !has_binary_stl_size(bytes)) {
    return parse_binary_medit(bytes, name);
  }
  if (has_binary_stl_size(bytes) || is_damaged_binary_stl(bytes, extension)) {
    return parse_binary_stl(bytes, name);
  }

  bytes = decode_text(std::move(bytes));
  Scanner in(bytes, name);
  const std::string first = to_lower(in.peek().substr(0, 64));
  if (contains(to_lower(std::string_view(bytes).substr(0, std::min<std::size_t>(in.position(), 256))),
               "# vtk datafile")) {
    return parse_vtk(bytes, name);
  }
  in.require(!first.empty(), "the file is empty");
  in.require(first != "hierarchy", "this is a BVH motion, which has no mesh");
  if (bytes.starts_with("glTF") || first.starts_with('{')) {
    return parse_gltf(bytes, path);
  }
  if (first.starts_with('$')) {
    return parse_gmsh(bytes, name);
  }
  if (first.starts_with('<')) {
    return parse_vtu(bytes, name);
  }
  if (first.starts_with('*')) {
    return parse_vega(bytes, path);
  }
  if (first == "meshversionformatted" || first == "dimension") {
    return parse_medit(bytes, name);
  }
  if (first == "ply") {
    return parse_ply(bytes, name);
  }
  if (first == "solid") {
    return parse_ascii_stl(bytes, name);
  }
  if (off_keyword_length(first) > 0 || extension == ".off") {
    return parse_off(bytes, name);
  }
  if (extension == ".node" || extension == ".ele") {
    return read_tetgen(bytes, path);
  }
  constexpr std::array<std::string_view, 8> obj_keywords{"v", "vn", "vt", "o", "g", "s", "mtllib", "usemtl"};
  if (std::ranges::count(obj_keywords, first) > 0 || extension == ".obj") {
    return parse_obj(bytes, name);
  }
  in.reject("a mesh of Gmsh, Medit, TetGen, Vega, VTK, VTU, OBJ, STL, PLY, OFF or glTF", in.peek());
}

}  // namespace supple::detail
