#pragma once

#include <doctest/doctest.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>
#include <filesystem>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

#include "support/source.hpp"
#include "support/temporary.hpp"

namespace supple::test {

/// Numbers as a binary file holds them.
template <class Number>
std::string packed(std::initializer_list<Number> numbers, std::endian order = std::endian::little) {
  std::string bytes;
  for (const Number number : numbers) {
    auto copy = std::bit_cast<std::array<char, sizeof(Number)>>(number);
    if (order != std::endian::native) {
      std::ranges::reverse(copy);
    }
    bytes.append(copy.data(), copy.size());
  }
  return bytes;
}

inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

/// The text with the first `from`, which it must have, changed.
inline std::string edited(std::string text, std::string_view from, std::string_view to) {
  REQUIRE_MESSAGE(text.find(from) != std::string::npos, std::string(from));
  return text.replace(text.find(from), from.size(), to);
}

inline std::string argument(const std::filesystem::path& path) { return " '" + path.string() + "'"; }

/// What a shell command prints, unless it fails.
inline std::optional<std::string> output_of(const std::string& command) {
  const TemporaryDirectory folder;
  const int status =
      std::system((command + " >" + argument(folder / "out") + " 2>" + argument(folder / "err")).c_str());
  return status == 0 ? std::optional(contents(folder / "out")) : std::nullopt;
}

/// What a command that must fail on bad input prints: one line.
inline std::string complaint_of(const std::string& command) {
  const TemporaryDirectory folder;
  const int status = std::system((command + " >" + argument(folder / "out") + " 2>&1").c_str());
  std::string line = contents(folder / "out");
  CHECK(WEXITSTATUS(status) == 2);
  CHECK(std::ranges::count(line, '\n') == 1);
  return line;
}

/// Debian's Python, which is the one that has python3-meshio.
inline const std::string python = "/usr/bin/python3 -B";
inline const std::string outside = python + argument(source_folder() / "tests/io/outside.py");

/// Tests against outside programs are skipped where those are not installed. CI installs them.
inline doctest::skip without_meshio() { return {!std::filesystem::exists("/usr/lib/python3/dist-packages/meshio")}; }
inline doctest::skip without_torch() { return {!std::filesystem::exists("/usr/lib/python3/dist-packages/torch")}; }
inline doctest::skip without_assimp() { return {!std::filesystem::exists("/usr/bin/assimp")}; }

}  // namespace supple::test
