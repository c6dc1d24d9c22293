#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "supple/io/text.hpp"

// Messages and file formats hold names in UTF-8. On Windows a path's own conversions to and from `std::string` may go
// through the ANSI code page instead, which lacks most characters.

namespace supple::detail {

/// A path as text. Outside Windows these are its own bytes.
[[nodiscard]] inline std::string name_of(const std::filesystem::path& path) {
  const std::u8string name = path.u8string();
  return {name.begin(), name.end()};
}

/// The reverse of `name_of`.
[[nodiscard]] inline std::filesystem::path path_named(std::string_view name) {
#ifdef _WIN32
  const std::string valid = printable(name);  // The conversion throws on bytes that are not UTF-8.
  return std::u8string(valid.begin(), valid.end());
#else
  return name;
#endif
}

/// In lower case, with its dot.
[[nodiscard]] inline std::string extension_of(const std::filesystem::path& path) {
  return to_lower(name_of(path.extension()));
}

}  // namespace supple::detail
