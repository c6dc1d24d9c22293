#pragma once

#include "supple/core/hide_macros.inc"

#include <filesystem>
#include <string>

#include "supple/io/file_source.hpp"
#include "supple/io/mesh_file.hpp"

namespace supple {
namespace detail {

/// Chooses a reader by the file's first word. Only formats that have no such mark go by their extension.
[[nodiscard]] RawMesh parse_mesh(std::string bytes, const FileSource& source, bool with_looks = false);

}  // namespace detail

/// Reads whatever mesh a file holds, in any format of docs/files.md, and checks and repairs it.
[[nodiscard]] inline MeshFile read_mesh(const FileSource& source, const RepairOptions& options = {}) {
  return detail::finish_mesh(detail::parse_mesh(source.read(), source), source.name(), options);
}

/// Reads a solid: tetrahedra in 3D, triangles in 2D. A clean mesh keeps the file's order of vertices and cells.
template <Real T, int Dim>
[[nodiscard]] VolumeMesh<T, Dim> read_volume_mesh(const FileSource& source) {
  return to_volume_mesh<T, Dim>(read_mesh(source));
}

/// Reads a surface, or the boundary of a solid.
template <Real T>
[[nodiscard]] SurfaceMesh<T> read_surface_mesh(const FileSource& source) {
  return to_surface_mesh<T>(read_mesh(source));
}

}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/io/read.ipp"
#endif

#include "supple/core/restore_macros.inc"
