#pragma once

#include <algorithm>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include "supple/io/file_source.hpp"

namespace supple::detail {

/// Whether `path` lies in the folder of the file `owner`, or below it, once links are followed.
[[nodiscard]] inline bool is_side_file(const std::filesystem::path& path, const std::filesystem::path& owner) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::path folder = fs::canonical(owner.has_parent_path() ? owner.parent_path() : ".", error);
  const fs::path side = error ? fs::path() : fs::weakly_canonical("." / path, error);
  return !error && std::mismatch(folder.begin(), folder.end(), side.begin(), side.end()).first == folder.end();
}

/// The same by their names alone.
[[nodiscard]] inline bool is_named_below(const std::filesystem::path& path, const std::filesystem::path& owner) {
  const std::filesystem::path steps = path.lexically_relative(owner.lexically_normal().parent_path());
  return !steps.empty() && *steps.begin() != "..";
}

}  // namespace supple::detail

namespace supple {

SUPPLE_INLINE std::string FileSource::read(std::uintmax_t most) const {
  if (!bytes_) {
    return detail::read_file(path_, most);
  }
  detail::require(bytes_->size() <= detail::max_file_size, name(), ": the file is larger than the limit of ",
                  detail::max_file_size >> 30U, " GiB");
  return std::string(bytes_->substr(0, static_cast<std::size_t>(std::min<std::uintmax_t>(most, bytes_->size()))));
}

SUPPLE_INLINE std::optional<FileSource> FileSource::find_side_file(std::string_view name) const {
  std::string relative(name);
  std::ranges::replace(relative, '\\', '/');
  FileSource side = *this;
  side.path_ = path_.parent_path() / detail::path_named(relative);
  if (bytes_) {
    side.path_ = side.path_.lexically_normal();
  }
  const bool below = bytes_ ? detail::is_named_below(side.path_, root_) : detail::is_side_file(side.path_, root_);
  detail::require(below && !detail::contains(name, {"\0", 1}), "the side file ", detail::excerpt(name),
                  " is outside this file's folder: move it there");
  if (!bytes_) {
    std::error_code ignored;
    return is_regular_file(side.path_, ignored) ? std::optional(std::move(side)) : std::nullopt;
  }
  std::string key = side.name();
  std::ranges::replace(key, '\\', '/');
  std::optional<std::string> bytes = side_files_ ? side_files_(key) : std::nullopt;
  if (!bytes) {
    return {};
  }
  side.owned_ = std::make_shared<const std::string>(std::move(*bytes));
  side.bytes_ = *side.owned_;
  return side;
}

SUPPLE_INLINE FileSource FileSource::side_file(std::string_view name) const {
  std::optional<FileSource> side = find_side_file(name);
  detail::require(side.has_value(), "the side file ", detail::excerpt(name), " is missing");
  return std::move(*side);
}

}  // namespace supple
