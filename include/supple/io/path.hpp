#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "supple/io/text.hpp"

// Messages and file formats hold names in UTF-8. On Windows a path's own conversions to and from `std::string` may go
// through the ANSI code page instead, which lacks most characters.

namespace supple::detail {

/// A path as text. Outside Windows these are its own bytes.
[[nodiscard]] std::string name_of(const std::filesystem::path& path);

/// The reverse of `name_of`.
[[nodiscard]] std::filesystem::path path_named(std::string_view name);

/// In lower case, with its dot.
[[nodiscard]] inline std::string extension_of(const std::filesystem::path& path) {
  return to_lower(name_of(path.extension()));
}

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/io/path.ipp"
#endif
