#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "supple/core/error.hpp"
#include "supple/io/binary.hpp"
#include "supple/io/real_number.hpp"
#include "supple/io/text.hpp"

namespace supple::detail {

/// The most vertices, cells or values of one kind that a file may hold.
inline constexpr int max_count = 250'000'000;

/// The largest magnitude of a coordinate or another real number in a file.
inline constexpr double max_magnitude = 1e30;

/// How a format's text is divided into words.
struct Syntax {
  bool comments = true;  ///< From "#" to the end of the line.
  bool lines = false;    ///< A record is a line: only `begin_line` and `line` cross a line end.
  bool commas = false;   ///< Commas separate words, so there are no decimal commas.
};

/// Reads words and numbers from a file's bytes, as text or as binary. Every reader is built on it, and so has the same
/// bounds checks, takes the same spellings of numbers and line ends, and names the line or the offset of an error.
/// An argument `what` is the thing expected, with its article: "a coordinate".
class Scanner {
 public:
  Scanner(std::string_view bytes, std::string name, Syntax syntax = {})
      : bytes_(bytes), name_(std::move(name)), syntax_(syntax) {}

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::size_t position() const { return at_; }
  [[nodiscard]] std::string_view rest() const { return bytes_.substr(at_); }
  void seek(std::size_t position) { at_ = mark_ = std::min(position, bytes_.size()); }

  /// From here on numbers are binary, in this byte order; or text, without one. Words are always text.
  void set_binary(std::optional<std::endian> order) {
    order_ = order;
    has_lines_ = has_lines_ && !order;
  }
  [[nodiscard]] bool is_binary() const { return order_.has_value(); }

  /// The file's name and the line of the last thing read; its offset, once there has been binary data.
  [[nodiscard]] std::string where() const {
    if (!has_lines_) {
      return name_ + ": byte " + std::to_string(mark_);
    }
    std::size_t number = 1;
    for (std::size_t i = 0; i < mark_ && i + 1 < bytes_.size(); ++i) {
      number += bytes_[i] == '\n' || (bytes_[i] == '\r' && bytes_[i + 1] != '\n') ? 1U : 0U;
    }
    return name_ + ':' + std::to_string(number);
  }

  template <class... Parts>
  [[noreturn]] void fail(const Parts&... parts) const {
    detail::fail(where(), ": ", parts...);
  }

  template <class... Parts>
  void require(bool holds, const Parts&... parts) const {
    if (!holds) [[unlikely]] {
      fail(parts...);
    }
  }

  /// Moves past blank lines and comments. False at the end of the file.
  bool begin_line() {
    skip_blanks(true);
    return at_ < bytes_.size();
  }

  /// The rest of the line, trimmed. Moves to the start of the next.
  std::string_view line() {
    mark_ = at_;
    skip_to_line_end();
    const std::string_view text = bytes_.substr(mark_, at_ - mark_);
    at_ = std::min(bytes_.size(), at_ + (rest().starts_with("\r\n") ? 2 : 1));
    return trim(text);
  }

  /// Leaves this line for the next that has content. False at the end of the file.
  bool next_line() {
    line();
    return begin_line();
  }

  /// Moves past comment lines in text, for a format that has no comments elsewhere.
  void skip_comments() {
    while (!order_ && begin_line() && bytes_[at_] == '#') {
      line();
    }
  }

  /// The next word, without moving past it. Empty at the end of the file, or of a record.
  [[nodiscard]] std::string_view peek() {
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

  [[nodiscard]] bool has_word() { return !peek().empty(); }

  /// How many words are left in this line.
  [[nodiscard]] std::size_t words_in_line() const {
    std::size_t count = 0;
    for (std::size_t i = at_; i < bytes_.size() && !is_line_end(bytes_[i]) && !begins_comment(i); ++i) {
      count += !is_blank(bytes_[i]) && (i == at_ || is_blank(bytes_[i - 1])) ? 1U : 0U;
    }
    return count;
  }

  std::string_view word(std::string_view what) {
    const std::string_view found = peek();
    if (found.empty()) {
      reject(what, found);
    }
    at_ += found.size();
    return found;
  }

  /// Moves past `keyword`, in any case, if it comes next.
  bool accept(std::string_view keyword) {
    const std::string_view next = peek();
    const bool found = next == keyword || same_word(next, keyword);
    at_ += found ? keyword.size() : 0;
    return found;
  }

  void expect(std::string_view keyword) {
    if (!accept(keyword)) {
      reject(excerpt(keyword), peek());
    }
  }

  /// Fails, because `found` is not `what` was expected.
  [[noreturn]] void reject(std::string_view what, std::string_view found) const {
    require(found.empty(), "expected ", what, ", but found ", excerpt(found));
    require(at_ == bytes_.size(), "expected ", what, ", but the line ends");
    fail("expected ", what, ", but the file ends: it is cut short");
  }

  std::string_view bytes(std::size_t count, std::string_view what) {
    mark_ = at_;
    if (count > bytes_.size() - at_) {
      fail("expected ", what, ", but the file ends: it is cut short");
    }
    at_ += count;
    return bytes_.substr(mark_, count);
  }

  /// Any number, finite or not. `type` matters to binary data alone.
  double number(std::string_view what, NumberType type = float64_type) {
    return order_ ? load_number(bytes(type.size, what).data(), type, *order_) : parse(word(what), what);
  }

  double real(std::string_view what, NumberType type = float64_type) {
    const double value = number(what, type);
    if (!(std::abs(value) <= max_magnitude)) [[unlikely]] {
      fail(what, " is ", value, std::isfinite(value) ? ", which is beyond the limit of 1e30" : ", which is not finite");
    }
    return value;
  }

  /// A whole number. Spellings such as "3.0" count, since NumPy writes them.
  std::int64_t integer(std::string_view what, NumberType type = int32_type) {
    const double value = number(what, type);
    const std::int64_t whole = std::abs(value) <= 0x1p53 ? static_cast<std::int64_t>(value) : 0;
    require(static_cast<double>(whole) == value, what, " must be a whole number, but is ", value);
    return whole;
  }

  /// A whole number from `low` to `high`.
  int integer(std::string_view what, int low, int high, NumberType type = int32_type) {
    const std::int64_t value = integer(what, type);
    require(low <= value && value <= high, what, " is ", value, ", which is outside the range ", low, " to ", high);
    return static_cast<int>(value);
  }

  /// The name of a type of number.
  NumberType number_type() {
    const std::string_view name = word("a type of number");
    const std::optional<NumberType> type = number_type_named(name);
    if (!type) {
      reject("a type of number", name);
    }
    return *type;
  }

  /// A region's number.
  int tag(NumberType type = int32_type) {
    return integer("a tag", std::numeric_limits<int>::min(), std::numeric_limits<int>::max(), type);
  }

  /// The number of items that follow, each of a byte at least. Readers also grow their arrays only as items arrive, so
  /// a count that lies costs no memory.
  int count(std::string_view what, NumberType type = int32_type) {
    const std::int64_t value = integer(what, type);
    require(value >= 0, what, " is ", value, ", which is negative");
    require(std::cmp_less_equal(value, rest().size()), what, " is ", value, ", more than the remaining ", rest().size(),
            " bytes could hold: the count is wrong, or the file is cut short");
    require(value <= max_count, what, " is ", value, ", which is beyond the limit of ", max_count);
    return static_cast<int>(value);
  }

  /// Moves past `count` numbers.
  void skip(std::int64_t count, std::string_view what, NumberType type = float64_type) {
    for (std::int64_t i = 0; i < count; ++i) {
      number(what, type);
    }
  }

 private:
  [[nodiscard]] static bool is_line_end(char c) { return c == '\n' || c == '\r'; }

  [[nodiscard]] bool is_blank(char c) const {
    return c == ' ' || (c >= '\t' && c <= '\r') || c == '\x1A' || (c == ',' && syntax_.commas);
  }

  /// The "#" of "1.#INF" and "-1.#IND", as Windows programs print what is not finite, begins none.
  [[nodiscard]] bool begins_comment(std::size_t at) const {
    return bytes_[at] == '#' && syntax_.comments && (at < 2 || bytes_.substr(at - 2, 2) != "1.");
  }

  /// Whether this is a backslash by which a record goes on in the next line.
  [[nodiscard]] bool continues_line(std::size_t at) const {
    return bytes_[at] == '\\' && at + 1 < bytes_.size() && is_line_end(bytes_[at + 1]);
  }

  void skip_to_line_end() {
    while (at_ < bytes_.size() && !is_line_end(bytes_[at_])) {
      ++at_;
    }
  }

  void skip_blanks(bool line_ends) {
    std::size_t at = at_;  // The usual case first: spaces, and then a word.
    while (at < bytes_.size() && (bytes_[at] == ' ' || (line_ends && bytes_[at] == '\n'))) {
      ++at;
    }
    at_ = mark_ = at;
    if (at < bytes_.size() && (bytes_[at] < '-' || bytes_[at] == '\\' || bytes_[at] > 'z')) {
      skip_unusual_blanks(line_ends);
    }
  }

  void skip_unusual_blanks(bool line_ends) {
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

  double parse(std::string_view text, std::string_view what) {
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

  /// Takes "+1", Fortran's "1D-3", a decimal comma, and numbers that underflow.
  double parse_unusual(std::string_view text, std::string_view what) {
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

  std::string_view bytes_;
  std::string name_;
  Syntax syntax_;
  std::optional<std::endian> order_;
  std::size_t at_ = 0;
  std::size_t mark_ = 0;  ///< Where the last thing read began.
  bool has_lines_ = true;
  bool seen_point_ = false;
  bool seen_comma_ = false;
};

}  // namespace supple::detail
