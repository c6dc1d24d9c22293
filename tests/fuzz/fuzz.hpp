#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "supple/core/error.hpp"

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

}  // namespace supple::fuzz
