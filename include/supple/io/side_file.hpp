#pragma once

#include <algorithm>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>

#include "supple/core/error.hpp"
#include "supple/io/path.hpp"
#include "supple/io/text.hpp"

// A file may pull in side files only from its own folder or below, so that a stranger's mesh cannot read a user's
// files.

namespace supple::detail {

/// Whether `path` lies in the folder of the file `owner`, or below it, once links are followed.
[[nodiscard]] inline bool is_side_file(const std::filesystem::path& path, const std::filesystem::path& owner) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::path folder = fs::canonical(owner.has_parent_path() ? owner.parent_path() : ".", error);
  const fs::path side = error ? fs::path() : fs::weakly_canonical("." / path, error);
  return !error && std::mismatch(folder.begin(), folder.end(), side.begin(), side.end()).first == folder.end();
}

/// The file that `name` stands for in the file `from`, which is `owner` or one of its side files.
/// An error names the side file alone.
[[nodiscard]] inline std::filesystem::path find_side_file(std::string_view name, const std::filesystem::path& from,
                                                          const std::filesystem::path& owner) {
  std::string relative(name);
  std::ranges::replace(relative, '\\', '/');
  std::filesystem::path path = from.parent_path() / path_named(relative);
  require(!contains(name, {"\0", 1}) && is_side_file(path, owner), "the side file ", excerpt(name),
          " is outside this file's folder: move it there");
  std::error_code ignored;
  require(is_regular_file(path, ignored), "the side file ", excerpt(name), " is missing");
  return path;
}

}  // namespace supple::detail
