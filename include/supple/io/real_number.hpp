#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <string>
#include <string_view>
#include <system_error>

#include "supple/io/text.hpp"

namespace supple::detail {

/// Whether the text is "nan", or "nan(...)" around letters, digits and underscores.
[[nodiscard]] inline bool spells_nan(std::string_view text) {
  const std::string word = to_lower(text);
  return word == "nan" || (word.starts_with("nan(") && word.ends_with(')') &&
                           word.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_", 4) == word.size() - 1);
}

/// `parse_real` for standard libraries whose `from_chars` takes no `double`, as Apple's. The locale sets the decimal
/// point of `strtod`, so the number reaches it without one: "1.25e3" as "125e1".
[[nodiscard]] inline std::errc parse_real_by_strtod(std::string_view text, double& value) {
  const auto take = [&](std::string_view any_of, std::size_t most) {
    const std::string_view taken = text.substr(0, std::min(text.find_first_not_of(any_of), most));
    text.remove_prefix(taken.size());
    return taken;
  };
  const auto take_digits = [&] { return take("0123456789", text.size()); };
  const double sign = take("-", 1).empty() ? 1 : -1;
  if (const bool nan = spells_nan(text); nan || same_word(text, "inf") || same_word(text, "infinity")) {
    value = nan ? std::numeric_limits<double>::quiet_NaN() : sign * std::numeric_limits<double>::infinity();
    return {};
  }

  std::string digits(take_digits());
  const std::string_view fraction = take(".", 1).empty() ? std::string_view() : take_digits();
  digits += fraction;
  std::int64_t exponent = 0;
  if (!take("eE", 1).empty()) {
    const int direction = take("+-", 1) == "-" ? -1 : 1;
    const std::string_view power = take_digits();
    if (power.empty()) {
      return std::errc::invalid_argument;
    }
    constexpr std::int64_t beyond_any_fraction = 1'000'000'000'000;
    for (const char digit : power) {
      exponent = std::min(10 * exponent + (digit - '0'), beyond_any_fraction);
    }
    exponent *= direction;
  }
  if (digits.empty() || !text.empty()) {
    return std::errc::invalid_argument;
  }

  const double size = std::strtod((digits + 'e' + std::to_string(exponent - std::ssize(fraction))).c_str(), nullptr);
  if (std::isinf(size) || (size == 0 && !trim(digits, "0").empty())) {
    return std::errc::result_out_of_range;
  }
  value = sign * size;
  return {};
}

/// Reads all of `text` as `std::from_chars` reads a number, whatever the program's locale. The error is
/// `invalid_argument` or `result_out_of_range`, and the second leaves `value` as it was.
[[nodiscard]] inline std::errc parse_real(std::string_view text, double& value) {
#ifdef __cpp_lib_to_chars
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return stop == text.data() + text.size() ? error : std::errc::invalid_argument;
#else
  return parse_real_by_strtod(text, value);
#endif
}

}  // namespace supple::detail
