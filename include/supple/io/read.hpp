#pragma once

#include "supple/core/hide_macros.inc"

#include <filesystem>
#include <string>

#include "supple/io/file.hpp"
#include "supple/io/mesh_file.hpp"

namespace supple {
namespace detail {

/// Chooses a reader by the file's first word. Only formats that have no such mark go by their extension.
[[nodiscard]] RawMesh parse_mesh(std::string bytes, const std::filesystem::path& path);

}  // namespace detail

/// Reads whatever mesh a file holds, in any format of docs/files.md, and checks and repairs it.
[[nodiscard]] inline MeshFile read_mesh(const std::filesystem::path& path, const RepairOptions& options = {}) {
  return detail::finish_mesh(detail::parse_mesh(detail::read_file(path), path), detail::name_of(path), options);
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

#ifndef SUPPLE_COMPILED
#include "supple/io/read.ipp"
#endif

#include "supple/core/restore_macros.inc"
