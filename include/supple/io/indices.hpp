#pragma once

#include "supple/core/hide_macros.inc"

#include <filesystem>
#include <string>

#include "supple/io/file_source.hpp"
#include "supple/io/mesh_file.hpp"

namespace supple {

/// Reads a list of a mesh file's vertices, counted from 0, and gives the numbers that they have after the repair.
///
/// The list is text, JSON or an .npy, as docs/files.md has it. A path at which there is no file may be the name or the
/// tag of one of the mesh's regions. A node between the corners of an element of higher order stands for the nearest
/// corner, unless one of the two nearest is listed too.
[[nodiscard]] Indices read_indices(const FileSource& source, const MeshFile& mesh);

}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/io/indices.ipp"
#endif

#include "supple/core/restore_macros.inc"
