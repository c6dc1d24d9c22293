#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

#include "supple/io/file.hpp"
#include "supple/io/gmsh.hpp"
#include "supple/io/mesh_file.hpp"
#include "supple/io/obj.hpp"
#include "supple/io/stl.hpp"

namespace supple {
namespace detail {

[[nodiscard]] inline RawMesh parse_mesh(std::string bytes, const std::filesystem::path& path) {
  const std::string name = path.string();
  if (has_binary_stl_size(bytes)) {
    return parse_binary_stl(bytes, name);
  }
  bytes = decode_text(std::move(bytes));
  const std::string first = to_lower(Scanner(bytes, name).peek());
  require(!first.empty(), name, ":1: the file is empty");
  if (first.starts_with('$')) {
    return parse_gmsh(bytes, name);
  }
  return first == "solid" ? parse_ascii_stl(bytes, name) : parse_obj(bytes, name);
}

}  // namespace detail

/// Reads whatever mesh a file holds, in any format of docs/files.md, and checks and repairs it.
[[nodiscard]] inline MeshFile read_mesh(const std::filesystem::path& path, const RepairOptions& options = {}) {
  return detail::finish_mesh(detail::parse_mesh(detail::read_file(path), path), path.string(), options);
}

/// Reads a solid: tetrahedra in 3D, triangles in 2D. A clean mesh keeps the file's order of vertices and cells.
template <Real T, int Dim>
[[nodiscard]] VolumeMesh<T, Dim> read_volume_mesh(const std::filesystem::path& path) {
  return to_volume_mesh<T, Dim>(read_mesh(path));
}

/// Reads a surface, or the boundary of a solid.
template <Real T>
[[nodiscard]] SurfaceMesh<T> read_surface_mesh(const std::filesystem::path& path) {
  return to_surface_mesh<T>(read_mesh(path));
}

}  // namespace supple
