#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "supple/io/real_number.hpp"
#include "supple/io/scanner.hpp"
#include "supple/io/text.hpp"

namespace supple::detail {

SUPPLE_INLINE std::string Scanner::where() const {
  if (!has_lines_) {
    return name_ + ": byte " + std::to_string(mark_);
  }
  std::size_t number = 1;
  for (std::size_t i = 0; i < mark_ && i + 1 < bytes_.size(); ++i) {
    number += bytes_[i] == '\n' || (bytes_[i] == '\r' && bytes_[i + 1] != '\n') ? 1U : 0U;
  }
  return name_ + ':' + std::to_string(number);
}

SUPPLE_INLINE std::string_view Scanner::line() {
  mark_ = at_;
  skip_to_line_end();
  const std::string_view text = bytes_.substr(mark_, at_ - mark_);
  at_ = std::min(bytes_.size(), at_ + (rest().starts_with("\r\n") ? 2 : 1));
  return trim(text);
}

SUPPLE_INLINE void Scanner::skip_comments() {
  while (!order_ && begin_line() && bytes_[at_] == '#') {
    line();
  }
}

SUPPLE_INLINE std::string_view Scanner::peek() {
  skip_blanks(!syntax_.lines);
  std::size_t end = at_;
  // All that can end a word comes before "-" in ASCII, so most characters take one comparison.
  while (end < bytes_.size() && (bytes_[end] >= '-' || (!is_blank(bytes_[end]) && !begins_comment(end)))) {
    ++end;
  }
  if (syntax_.lines && end > at_ && continues_line(end - 1)) {
    --end;
  }
  return bytes_.substr(at_, end - at_);
}

SUPPLE_INLINE std::size_t Scanner::words_in_line() const {
  std::size_t count = 0;
  for (std::size_t i = at_; i < bytes_.size() && !is_line_end(bytes_[i]) && !begins_comment(i); ++i) {
    count += !is_blank(bytes_[i]) && (i == at_ || is_blank(bytes_[i - 1])) ? 1U : 0U;
  }
  return count;
}

SUPPLE_INLINE std::string_view Scanner::word(std::string_view what) {
  const std::string_view found = peek();
  if (found.empty()) {
    reject(what, found);
  }
  at_ += found.size();
  return found;
}

SUPPLE_INLINE bool Scanner::accept(std::string_view keyword) {
  const std::string_view next = peek();
  const bool found = next == keyword || same_word(next, keyword);
  at_ += found ? keyword.size() : 0;
  return found;
}

SUPPLE_INLINE void Scanner::expect(std::string_view keyword) {
  if (!accept(keyword)) {
    reject(excerpt(keyword), peek());
  }
}

SUPPLE_INLINE void Scanner::reject(std::string_view what, std::string_view found) const {
  require(found.empty(), "expected ", what, ", but found ", excerpt(found));
  require(at_ == bytes_.size(), "expected ", what, ", but the line ends");
  fail("expected ", what, ", but the file ends: it is cut short");
}

SUPPLE_INLINE std::string_view Scanner::bytes(std::size_t count, std::string_view what) {
  mark_ = at_;
  if (count > bytes_.size() - at_) {
    fail("expected ", what, ", but the file ends: it is cut short");
  }
  at_ += count;
  return bytes_.substr(mark_, count);
}

SUPPLE_INLINE double Scanner::real(std::string_view what, NumberType type) {
  const double value = number(what, type);
  if (!(std::abs(value) <= max_magnitude)) [[unlikely]] {
    fail(what, " is ", value, std::isfinite(value) ? ", which is beyond the limit of 1e30" : ", which is not finite");
  }
  return value;
}

SUPPLE_INLINE std::int64_t Scanner::integer(std::string_view what, NumberType type) {
  const double value = number(what, type);
  const std::int64_t whole = std::abs(value) <= 0x1p53 ? static_cast<std::int64_t>(value) : 0;
  require(static_cast<double>(whole) == value, what, " must be a whole number, but is ", value);
  return whole;
}

SUPPLE_INLINE int Scanner::integer(std::string_view what, int low, int high, NumberType type) {
  const std::int64_t value = integer(what, type);
  require(low <= value && value <= high, what, " is ", value, ", which is outside the range ", low, " to ", high);
  return static_cast<int>(value);
}

SUPPLE_INLINE NumberType Scanner::number_type() {
  const std::string_view name = word("a type of number");
  const std::optional<NumberType> type = number_type_named(name);
  if (!type) {
    reject("a type of number", name);
  }
  return *type;
}

SUPPLE_INLINE int Scanner::count(std::string_view what, NumberType type) {
  const std::int64_t value = integer(what, type);
  require(value >= 0, what, " is ", value, ", which is negative");
  require(std::cmp_less_equal(value, rest().size()), what, " is ", value, ", more than the remaining ", rest().size(),
          " bytes could hold: the count is wrong, or the file is cut short");
  require(value <= max_count, what, " is ", value, ", which is beyond the limit of ", max_count);
  return static_cast<int>(value);
}

SUPPLE_INLINE void Scanner::skip(std::int64_t count, std::string_view what, NumberType type) {
  for (std::int64_t i = 0; i < count; ++i) {
    number(what, type);
  }
}

SUPPLE_INLINE void Scanner::skip_to_line_end() {
  while (at_ < bytes_.size() && !is_line_end(bytes_[at_])) {
    ++at_;
  }
}

SUPPLE_INLINE void Scanner::skip_blanks(bool line_ends) {
  std::size_t at = at_;  // The usual case first: spaces, and then a word.
  while (at < bytes_.size() && (bytes_[at] == ' ' || (line_ends && bytes_[at] == '\n'))) {
    ++at;
  }
  at_ = mark_ = at;
  if (at < bytes_.size() && (bytes_[at] < '-' || bytes_[at] == '\\' || bytes_[at] > 'z')) {
    skip_unusual_blanks(line_ends);
  }
}

SUPPLE_INLINE void Scanner::skip_unusual_blanks(bool line_ends) {
  while (at_ < bytes_.size()) {
    const char c = bytes_[at_];
    if (is_blank(c) && (line_ends || !is_line_end(c))) {
      ++at_;
    } else if (begins_comment(at_)) {
      skip_to_line_end();
    } else if (continues_line(at_)) {
      line();
    } else if (c == '\xEF' && rest().starts_with("\xEF\xBB\xBF")) {
      at_ += 3;  // Files that were joined keep their byte-order marks.
    } else {
      break;
    }
  }
  mark_ = at_;
}

SUPPLE_INLINE double Scanner::parse(std::string_view text, std::string_view what) {
  const char* const end = text.data() + text.size();
  std::int64_t whole = 0;
  if (const auto [stop, error] = std::from_chars(text.data(), end, whole); stop == end && error == std::errc()) {
    return static_cast<double>(whole);
  }
  double value = 0;
  if (parse_real(text, value) != std::errc()) {
    value = parse_unusual(text, what);
  }
  // Decimal commas are only certain where there is no decimal point: "1,234" may be a thousand and more.
  seen_point_ = seen_point_ || contains(text, ".");
  require(!seen_point_ || !seen_comma_, "the file has both decimal points and commas in its numbers, so ", what,
          " is ambiguous: write numbers with a decimal point, and with spaces between them");
  return value;
}

SUPPLE_INLINE double Scanner::parse_unusual(std::string_view text, std::string_view what) {
  std::string plain = to_lower(text.substr(text.starts_with('+') && !text.starts_with("+-") ? 1 : 0));
  std::ranges::replace(plain, 'd', 'e');
  std::ranges::replace(plain, ',', '.');
  double value = 0;
  const std::errc error = parse_real(plain, value);
  if (error == std::errc::invalid_argument || text.ends_with(',')) {
    reject(what, text);
  }
  seen_comma_ = seen_comma_ || contains(text, ",");
  const bool overflows = error == std::errc::result_out_of_range && !contains(plain, "e-");
  return overflows ? std::numeric_limits<double>::infinity() : value;
}

}  // namespace supple::detail
