#pragma once

#include "supple/core/hide_macros.inc"

#include <cctype>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "supple/io/read.hpp"

namespace supple {
namespace detail {

template <Real T>
[[nodiscard]] std::vector<Points<T, 3>> parse_pc2(std::string_view bytes, const std::string& name);

}  // namespace detail

/// The vertices of a mesh at each frame: from a PC2 file, from an .npy of shape (frames, vertices, 3), or from a folder
/// of meshes, in the natural order of their names.
template <Real T>
[[nodiscard]] std::vector<Points<T, 3>> read_point_cache(const FileSource& source);

}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/io/point_cache.ipp"
#endif

#include "supple/core/restore_macros.inc"
