#pragma once

#include "supple/core/hide_macros.inc"

#include <filesystem>
#include <string>

#include "supple/io/file.hpp"
#include "supple/io/mesh_file.hpp"

namespace supple {
namespace detail {

/// `vertex_map` gives each of the file's numbers its present one, or -1.
[[nodiscard]] Indices parse_indices(std::string bytes, const std::string& name, const Indices& vertex_map);

}  // namespace detail

/// Reads a list of a mesh file's vertices, counted from 0, and gives the numbers that they have after the repair.
/// Blanks or semicolons part them, and a comma may follow each.
[[nodiscard]] inline Indices read_indices(const std::filesystem::path& path, const MeshFile& mesh) {
  return detail::parse_indices(detail::read_file(path), detail::name_of(path), mesh.repair.vertex_map);
}

}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/io/indices.ipp"
#endif

#include "supple/core/restore_macros.inc"
