#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

#include "supple/core/error.hpp"
#include "supple/io/file_source.hpp"

namespace supple::fuzz {

/// Stops the fuzzer with a finding.
inline void expect(bool holds) {
  if (!holds) {
    std::abort();
  }
}

/// Gives `parse` the input. It may return, or throw an `Error` of one line that begins with the file's `name`.
template <class Parse>
int run(const std::uint8_t* data, std::size_t size, std::string_view name, const Parse& parse) {
  try {
    parse(std::string_view(reinterpret_cast<const char*>(data), size));
  } catch (const Error& error) {
    const std::string_view message = error.what();
    expect(message.starts_with(name) && message.find('\n') == std::string_view::npos);
  }
  return 0;
}

/// The input up to "@@" as a file in memory. What follows is each of its side files, but for those named as a PNG.
inline FileSource with_side_file(std::string_view bytes, const char* name) {
  const std::string_view main = bytes.substr(0, bytes.find("@@"));
  const std::string_view side = bytes.substr(std::min(main.size() + 2, bytes.size()));
  return from_memory(
      main, name, [side](const std::string& path) { return std::string(path.ends_with(".png") ? "\x89PNG" : side); });
}

}  // namespace supple::fuzz
