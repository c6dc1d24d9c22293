#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <string>
#include <string_view>

#include "supple/core/error.hpp"

namespace supple::detail {

[[nodiscard]] constexpr char to_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

[[nodiscard]] constexpr bool is_letter(char c) { return to_lower(c) >= 'a' && to_lower(c) <= 'z'; }

[[nodiscard]] std::string to_lower(std::string_view text);

/// Equality that ignores ASCII case.
[[nodiscard]] constexpr bool same_word(std::string_view a, std::string_view b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](char x, char y) { return to_lower(x) == to_lower(y); });
}

[[nodiscard]] constexpr bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

[[nodiscard]] constexpr std::string_view trim(std::string_view text, std::string_view padding = " \t\r\n") {
  text.remove_prefix(std::min(text.find_first_not_of(padding), text.size()));
  return text.substr(0, text.find_last_not_of(padding) + 1);
}

void append_utf8(std::string& text, char32_t code);

/// The length of the well-formed UTF-8 character that `text` begins with, or 0.
[[nodiscard]] std::size_t utf8_length(std::string_view text);

/// A name from a file as one line of valid UTF-8: other bytes are taken as Latin-1, and control codes become "?".
[[nodiscard]] std::string printable(std::string_view text);

/// A piece of a file, fit for an error message.
[[nodiscard]] std::string excerpt(std::string_view text);

/// Turns UTF-16 and UTF-32 into UTF-8, and drops a byte-order mark. Other bytes pass unchanged.
[[nodiscard]] std::string decode_text(std::string bytes);

/// Appends the shortest digits that read back as `value`, whatever the program's locale.
template <class Number>
void append_number(std::string& text, Number value) {
  std::array<char, 32> digits{};
  text.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr);
}

/// Appends `prefix` and the numbers, with spaces between, as one line.
template <class Numbers>
void append_line(std::string& text, std::string_view prefix, const Numbers& numbers) {
  text += prefix;
  for (const auto number : numbers) {
    append_number(text, number);
    text += ' ';
  }
  text.back() = '\n';
}

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/io/text.ipp"
#endif
