#include "supple/io/real_number.hpp"

#include <doctest/doctest.h>

#include <bit>
#include <cmath>
#include <cstdint>
#include <string>

using namespace supple;

namespace {

/// The stand-in for `from_chars` gives its verdict, and its value to the bit.
bool parsers_agree(const std::string& text) {
  double expected = 7;
  double found = 7;
  const std::errc verdict = detail::parse_real(text, expected);
  return detail::parse_real_by_strtod(text, found) == verdict &&
         (verdict == std::errc::invalid_argument || (std::isnan(found) && std::isnan(expected)) ||
          std::bit_cast<std::uint64_t>(found) == std::bit_cast<std::uint64_t>(expected));
}

}  // namespace

TEST_CASE("without from_chars, numbers at the edges of the grammar and of the range are read alike") {
  for (const std::string text : {"",
                                 "-0",
                                 "0x1p3",
                                 " 1",
                                 "1 ",
                                 "1,5",
                                 "inf",
                                 "-Infinity",
                                 "infinit",
                                 "NaN",
                                 "-nan(ind)",
                                 "nan()",
                                 "nan(",
                                 "nan(-)",
                                 "nan())",
                                 "1e308",
                                 "1.8e308",
                                 "1e-310",
                                 "1e-400",
                                 "0e99999999999999999999",
                                 "1e99999999999999999999",
                                 "1e-99999999999999999999",
                                 "9007199254740993",
                                 "9007199254740993.000000000000000000001"}) {
    CHECK_MESSAGE(parsers_agree(text), text);
  }
  double value = 0;
  CHECK(detail::parse_real_by_strtod("0." + std::string(400, '0') + "125e+402", value) == std::errc());
  CHECK(value == 12.5);
}

TEST_CASE("without from_chars, every short word of a number's characters is read alike") {
  const std::string alphabet = "07.eE+-";
  std::string differing;
  for (std::size_t code = 1; code < 140'000; ++code) {
    std::string text;
    for (std::size_t rest = code; rest > 0; rest = (rest - 1) / alphabet.size()) {
      text += alphabet[(rest - 1) % alphabet.size()];
    }
    differing += parsers_agree(text) ? "" : text + ' ';
  }
  CHECK_MESSAGE(differing.empty(), differing);
}

TEST_CASE("without from_chars, a number that we wrote comes back to the bit") {
  int changed = 0;
  for (std::uint64_t i = 0; i < 20'000; ++i) {
    const auto written = std::bit_cast<double>(i * 0x9E3779B97F4A7C15U);
    std::string text;
    detail::append_number(text, written);
    double read = 0;
    changed +=
        detail::parse_real_by_strtod(text, read) == std::errc() && (read == written || std::isnan(written)) ? 0 : 1;
  }
  CHECK(changed == 0);
}
