#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "supple/core/error.hpp"
#include "supple/io/binary.hpp"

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
  [[nodiscard]] std::string where() const;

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
  std::string_view line();

  /// Leaves this line for the next that has content. False at the end of the file.
  bool next_line() {
    line();
    return begin_line();
  }

  /// Moves past comment lines in text, for a format that has no comments elsewhere.
  void skip_comments();

  /// The next word, without moving past it. Empty at the end of the file, or of a record.
  [[nodiscard]] std::string_view peek();

  [[nodiscard]] bool has_word() { return !peek().empty(); }

  /// How many words are left in this line.
  [[nodiscard]] std::size_t words_in_line() const;

  std::string_view word(std::string_view what);

  /// Moves past `keyword`, in any case, if it comes next.
  bool accept(std::string_view keyword);

  void expect(std::string_view keyword);

  /// Fails, because `found` is not `what` was expected.
  [[noreturn]] void reject(std::string_view what, std::string_view found) const;

  std::string_view bytes(std::size_t count, std::string_view what);

  /// Any number, finite or not. `type` matters to binary data alone.
  double number(std::string_view what, NumberType type = float64_type) {
    return order_ ? load_number(bytes(type.size, what).data(), type, *order_) : parse(word(what), what);
  }

  double real(std::string_view what, NumberType type = float64_type);

  /// A whole number. Spellings such as "3.0" count, since NumPy writes them.
  std::int64_t integer(std::string_view what, NumberType type = int32_type);

  /// A whole number from `low` to `high`.
  int integer(std::string_view what, int low, int high, NumberType type = int32_type);

  /// The name of a type of number.
  NumberType number_type();

  /// A region's number.
  int tag(NumberType type = int32_type) {
    return integer("a tag", std::numeric_limits<int>::min(), std::numeric_limits<int>::max(), type);
  }

  /// The number of items that follow, each of a byte at least. Readers also grow their arrays only as items arrive, so
  /// a count that lies costs no memory.
  int count(std::string_view what, NumberType type = int32_type);

  /// Moves past `count` numbers.
  void skip(std::int64_t count, std::string_view what, NumberType type = float64_type);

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

  void skip_to_line_end();

  void skip_blanks(bool line_ends);

  void skip_unusual_blanks(bool line_ends);

  double parse(std::string_view text, std::string_view what);

  /// Takes "+1", Fortran's "1D-3", a decimal comma, and numbers that underflow.
  double parse_unusual(std::string_view text, std::string_view what);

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

#ifndef SUPPLE_COMPILED
#include "supple/io/scanner.ipp"
#endif
