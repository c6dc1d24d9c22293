#pragma once

#include "supple/core/hide_macros.inc"

#include <cmath>
#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <string_view>

#include "supple/core/build.hpp"

namespace supple {

/// What the library throws. The message is one line that names the file, element, handle or option at fault.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

namespace detail {

/// A text, a character or a number within a message. It refers to a text.
class Printable {
 public:
  // NOLINTBEGIN(google-explicit-constructor): a list of them makes a message
  Printable(std::string_view text) : text_(text) {}
  Printable(const std::string& text) : text_(text) {}
  Printable(const char* text) : text_(text) {}
  Printable(const char& character) : text_(&character, 1) {}
  template <std::signed_integral Number>
  Printable(Number number) : kind_(Kind::integer), bits_(static_cast<std::uint64_t>(number)) {}
  template <std::unsigned_integral Number>
  Printable(Number number) : kind_(Kind::natural), bits_(number) {}
  Printable(double number) : kind_(Kind::real), real_(number) {}
  // NOLINTEND(google-explicit-constructor)

  void append_to(std::string& message) const;

 private:
  enum class Kind : std::uint8_t { text, integer, natural, real };

  Kind kind_ = Kind::text;
  std::string_view text_;
  std::uint64_t bits_ = 0;
  double real_ = 0;
};

[[nodiscard]] std::string write_message(std::initializer_list<Printable> parts);

/// Every check calls this one function, so that each costs little to compile and little room in a hot loop.
[[noreturn, gnu::cold]] void throw_error(std::initializer_list<Printable> parts);

/// The parts written one after another, whatever the program's locale.
template <class... Parts>
[[nodiscard]] std::string concatenate(const Parts&... parts) {
  return write_message({parts...});
}

template <class... Parts>
[[noreturn]] void fail(const Parts&... parts) {
  throw_error({parts...});
}

/// Throws unless `holds`. The message is only put together on failure.
template <class... Parts>
void require(bool holds, const Parts&... parts) {
  if (!holds) [[unlikely]] {
    throw_error({parts...});
  }
}

template <std::floating_point T>
void require_positive(T value, std::string_view name) {
  require(std::isfinite(value) && value > 0, name, " must be positive and finite, but is ", value);
}

template <std::floating_point T>
void require_non_negative(T value, std::string_view name) {
  require(std::isfinite(value) && value >= 0, name, " must be finite and not negative, but is ", value);
}

}  // namespace detail
}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/core/error.ipp"
#endif

#include "supple/core/restore_macros.inc"
