#include <doctest/doctest.h>

#include <clocale>
#include <locale>
#include <map>

#include "io/samples.hpp"
#include "supple/geometry/shapes.hpp"
#include "supple/io/npy.hpp"
#include "supple/io/write.hpp"
#include "support/errors.hpp"

using namespace supple;
using namespace supple::test;

namespace {

std::string widened(std::string_view text, std::size_t width, bool big_endian) {
  std::string wide(width * text.size(), '\0');
  for (std::size_t i = 0; i < text.size(); ++i) {
    wide[width * i + (big_endian ? width - 1 : 0)] = text[i];
  }
  return wide;
}

}  // namespace

TEST_CASE("files as people save them give the same mesh") {
  for (const auto& sample : samples) {
    const std::string& name = sample.first;
    const std::string& text = sample.second;
    CAPTURE(name);
    std::map<std::string, std::string> variants{
        {"as it is", text},
        {"byte-order mark", "\xEF\xBB\xBF" + text},
        {"UTF-16", "\xFF\xFE" + widened(text, 2, false)},
        {"UTF-16, big-endian", "\xFE\xFF" + widened(text, 2, true)},
        {"UTF-16 without a mark", widened(text, 2, false)},
        {"UTF-32", std::string("\xFF\xFE\0\0", 4) + widened(text, 4, false)},
        {"CRLF", replaced(text, "\n", "\r\n")},
        {"CR", replaced(text, "\n", "\r")},
        {"mixed line ends", replaced(text, "0\n", "0\r\n")},
        {"no last line end", text.substr(0, text.size() - 1)},
        {"tabs", replaced(text, " 0", "\t 0")},
        {"blank lines", "\n" + replaced(text, "1.5 0 0\n", "1.5 0 0  \n\n\n")},
        {"comments", replaced(replaced(text, "1.5 0 0 0\n", "1.5 0 0 0#why\n"), "1.5 0 0\n", "1.5 0 0 # why\n# not\n")},
        {"1.", replaced(text, "0 2 0", "0. 2. -0.")},
        {".5", replaced(text, "1.5", ".15e1")},
        {"Fortran", replaced(text, "1.5", "+1500.D-3")},
        {"underflow", replaced(text, "1.5 0", "1.5 1e-400")}};
    if (name != "a.veg") {
      variants["decimal commas"] = replaced(text, "1.5", "1,5");
    }
    for (const auto& variant : variants) {
      CAPTURE(variant.first);
      check_is_sample(read_text(name, variant.second));
    }
    check_is_sample(read_text("a folder/été à 5.TXT", text));
  }
}

TEST_CASE("neither reading nor writing depends on the program's locale") {
  struct German : std::numpunct<char> {
   protected:
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
  };
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new German));
  std::setlocale(LC_ALL, "de_DE.UTF-8");  // Where it is installed.
  for (const auto& [name, text] : samples) {
    check_is_sample(read_text(name, text));
  }
  const TemporaryDirectory folder;
  const auto jelly = shapes::jelly<double>(6000);
  write_gmsh(folder / "a.msh", jelly);
  write_npy(folder / "a.npy", jelly.vertices);
  CHECK(read_mesh(folder / "a.msh").vertices == jelly.vertices);
  CHECK(read_npy_matrix<double>(folder / "a.npy") == jelly.vertices);
  std::locale::global(before);
}

TEST_CASE("numbers that are ambiguous are errors") {
  CHECK_ERROR(read_text("a.obj", edited(samples.at("a.obj"), "0 2 0", "0 2,000 0")),
              "a.obj:4: the file has both decimal points and commas");
  CHECK_ERROR(read_text("a.obj", edited(samples.at("a.obj"), "0 2 0", "0,2,0")),
              "a.obj:4: expected a coordinate, but found \"0,2,0\"");
  CHECK_ERROR(read_text("a.veg", edited(samples.at("a.veg"), "1.5", "1,5")), "a.veg:4: a vertex has more than three");
}
