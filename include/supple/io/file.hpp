#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <share.h>
#include <sys/stat.h>
#elif __has_include(<unistd.h>)
#include <unistd.h>
#endif
#ifdef __linux__
#include <sys/mman.h>
#endif

#include "supple/core/error.hpp"
#include "supple/io/path.hpp"

namespace supple::detail {

/// The most bytes that a file may have, and that its compressed parts may unpack to.
inline constexpr std::uint64_t max_file_size = std::uint64_t{8} << 30U;

/// `create` fails if the file exists.
enum class FileMode { read, overwrite, create };

/// A whole file, or its first `most` bytes. It is an error for it to be missing, a folder, a device or a Git LFS
/// pointer.
[[nodiscard]] std::string read_file(const std::filesystem::path& path, std::uintmax_t most = max_file_size);

/// Writes through to the disk, where the system has a way to ask for that.
[[nodiscard]] std::error_code write_bytes(const std::filesystem::path& path, FileMode mode, std::string_view bytes);

/// Writes a temporary file beside `path` and renames it, so that a full disk or a crash leaves an earlier file whole.
/// A link is followed, and a device or a pipe is written to directly.
void write_file(const std::filesystem::path& path, std::string_view bytes);

/// Refuses what a format cannot hold. `reason` follows "because".
template <class... Parts>
void require_writable(const std::filesystem::path& path, bool holds, const Parts&... reason) {
  if (!holds) [[unlikely]] {
    fail(name_of(path), ": not written, because ", reason...);
  }
}

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/io/file.ipp"
#endif
