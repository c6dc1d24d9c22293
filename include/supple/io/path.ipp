#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "supple/io/path.hpp"

namespace supple::detail {

SUPPLE_INLINE std::string name_of(const std::filesystem::path& path) {
  const std::u8string name = path.u8string();
  return {name.begin(), name.end()};
}

SUPPLE_INLINE std::filesystem::path path_named(std::string_view name) {
#ifdef _WIN32
  const std::string valid = printable(name);  // The conversion throws on bytes that are not UTF-8.
  return std::u8string(valid.begin(), valid.end());
#else
  return name;
#endif
}

}  // namespace supple::detail
