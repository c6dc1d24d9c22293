// A program may include <windows.h> or Qt before any public header. .ci/port compiles one that does.
#include <doctest/doctest.h>

#include <fstream>
#include <string>

#include "support/source.hpp"
#include "support/temporary.hpp"

TEST_CASE("every public header hides the platforms' macros first, and restores them last") {
  std::ifstream list(supple::test::source_folder() / "tests/frozen/interface.txt");
  int headers = 0;
  for (std::string line; std::getline(list, line);) {
    if (line.starts_with('#')) {
      continue;
    }
    const std::string header = line.substr(0, line.find(' '));
    const std::string text = supple::test::contents(supple::test::source_folder() / "include/supple" / header);
    CAPTURE(header);
    CHECK(text.find("#include") == text.find("#include \"supple/core/hide_macros.inc\"\n"));
    CHECK(text.ends_with("\n#include \"supple/core/restore_macros.inc\"\n"));
    ++headers;
  }
  CHECK(headers > 100);
}
