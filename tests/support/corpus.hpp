#pragma once

#include <doctest/doctest.h>

#include <cstdlib>
#include <filesystem>
#include <stdexcept>

namespace supple::test {

/// The folder of third-party meshes (data/) and outside results (reference/), or empty if SUPPLE_CORPUS is unset.
[[nodiscard]] inline std::filesystem::path corpus_root() {
  const char* root = std::getenv("SUPPLE_CORPUS");
  return root == nullptr ? "" : root;
}

/// A file of the corpus, such as "data/tets/bar_4k.msh". One that is missing fails the test.
[[nodiscard]] inline std::filesystem::path corpus(const std::filesystem::path& relative) {
  std::filesystem::path path = corpus_root() / relative;
  if (corpus_root().empty() || !std::filesystem::exists(path)) {
    throw std::runtime_error("SUPPLE_CORPUS has no " + relative.string());
  }
  return path;
}

}  // namespace supple::test

/// A test case that reads the corpus. Without one, ctest lists it as skipped.
// NOLINTBEGIN(bugprone-macro-parentheses): doctest multiplies the bare name.
#define CORPUS_TEST_CASE(name) \
  TEST_CASE(name* doctest::test_suite("corpus") * doctest::skip(supple::test::corpus_root().empty()))
// NOLINTEND(bugprone-macro-parentheses)
