#pragma once

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <random>
#include <string>
#include <string_view>
#include <system_error>

#include "supple/io/file.hpp"

namespace supple::detail {

using FileHandle = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

/// Null on failure, with the reason in `errno`.
[[nodiscard]] inline FileHandle open_file(const std::filesystem::path& path, FileMode mode) {
  const bool reads = mode == FileMode::read;
#ifdef _WIN32
  // There `fopen` takes only names in the ANSI code page, and MinGW's lacks the mode "x".
  const int access = reads ? _O_RDONLY : _O_WRONLY | _O_CREAT | (mode == FileMode::create ? _O_EXCL : _O_TRUNC);
  int descriptor = -1;
  if (_wsopen_s(&descriptor, path.c_str(), access | _O_BINARY, _SH_DENYNO, _S_IREAD | _S_IWRITE) != 0) {
    return {nullptr, &std::fclose};
  }
  FileHandle file(_fdopen(descriptor, reads ? "rb" : "wb"), &std::fclose);
  if (!file) {
    _close(descriptor);
  }
  return file;
#else
  return {std::fopen(path.c_str(), reads ? "rb" : mode == FileMode::create ? "wbx" : "wb"), &std::fclose};
#endif
}

[[nodiscard]] inline std::error_code last_system_error() { return {errno, std::generic_category()}; }

/// Zeros, in large pages where Linux offers them: page faults are otherwise a third of the time to read a large file.
[[nodiscard]] inline std::string make_buffer(std::size_t size) {
  std::string bytes;
  bytes.reserve(size);
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = std::size_t{2} << 20U;
  void* start = bytes.data();
  if (std::size_t room = size; std::align(page, page, start, room) != nullptr) {
    madvise(start, room / page * page, MADV_HUGEPAGE);
  }
#endif
  bytes.resize(size);
  return bytes;
}

SUPPLE_INLINE std::string read_file(const std::filesystem::path& path, std::uintmax_t most) {
  const std::string name = name_of(path);
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(path, error);
  require(!error, name, ": cannot read the file: ", error.message());
  require(!is_directory(status), name, ": this is a folder, not a file");
  require(is_regular_file(status), name, ": this is a device or a pipe, not a file");
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  require(!error, name, ": cannot read the file: ", error.message());
  require(size <= max_file_size, name, ": the file is larger than the limit of ", max_file_size >> 30U, " GiB");

  const FileHandle file = open_file(path, FileMode::read);
  if (!file) {
    fail(name, ": cannot read the file: ", last_system_error().message());
  }
  std::string bytes = make_buffer(static_cast<std::size_t>(std::min(size, most)));
  const std::size_t done = std::fread(bytes.data(), 1, bytes.size(), file.get());
  require(done == bytes.size(), name, ": reading failed at byte ", done, " of ", size);
  require(!bytes.starts_with("version https://git-lfs"), name,
          ":1: this is a Git LFS pointer, not the file itself: run `git lfs pull`");
  return bytes;
}

SUPPLE_INLINE std::error_code write_bytes(const std::filesystem::path& path, FileMode mode, std::string_view bytes) {
  const FileHandle file = open_file(path, mode);
  if (!file || (!bytes.empty() && std::fwrite(bytes.data(), 1, bytes.size(), file.get()) != bytes.size()) ||
      std::fflush(file.get()) != 0) {
    return last_system_error();
  }
#ifdef _WIN32
  // Only devices and pipes are overwritten in place, and they refuse this.
  if (mode == FileMode::create && _commit(_fileno(file.get())) != 0) {
    return last_system_error();
  }
#elif __has_include(<unistd.h>)
  if (fsync(fileno(file.get())) != 0 && errno != EINVAL && errno != ENOTSUP) {
    return last_system_error();
  }
#endif
  return {};
}

/// Where a chain of links ends, whether or not there is a file yet.
[[nodiscard]] inline std::filesystem::path follow_links(std::filesystem::path path, std::error_code& error) {
  std::error_code ignored;
  for (int links = 0; !error && is_symlink(path, ignored); ++links) {
    path = path.parent_path() / read_symlink(path, error);
    error = links < 40 ? error : std::make_error_code(std::errc::too_many_symbolic_link_levels);
  }
  return path;
}

SUPPLE_INLINE void write_file(const std::filesystem::path& path, std::string_view bytes) {
  namespace fs = std::filesystem;
  std::error_code error;
  std::error_code ignored;
  const fs::file_status earlier = fs::status(path, ignored);
  if (exists(earlier) && !is_regular_file(earlier)) {
    error = write_bytes(path, FileMode::overwrite, bytes);
  } else if (const fs::path target = follow_links(path, error); !error) {
    std::random_device entropy;  // Not the time, since jobs that share a folder start together.
    const fs::path temporary = target.parent_path() / concatenate(".supple-", entropy(), '-', entropy(), ".tmp");
    error = write_bytes(temporary, FileMode::create, bytes);
    if (!error && exists(earlier)) {
      fs::permissions(temporary, earlier.permissions(), ignored);
    }
    if (!error) {
      fs::rename(temporary, target, error);
    }
    if (error && error != std::errc::file_exists) {
      fs::remove(temporary, ignored);
    }
  }
  require(!error, name_of(path), ": cannot write the file: ", error.message());
}

}  // namespace supple::detail
