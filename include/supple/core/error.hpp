#pragma once

#include "supple/core/hide_macros.inc"

#include <cmath>
#include <concepts>
#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>

namespace supple {

/// What the library throws. The message is one line that names the file, element, handle or option at fault.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

namespace detail {

/// The parts written one after another, whatever the program's locale.
template <class... Parts>
[[nodiscard]] std::string concatenate(const Parts&... parts) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  (text << ... << parts);
  return text.str();
}

template <class... Parts>
[[noreturn]] void fail(const Parts&... parts) {
  throw Error(concatenate(parts...));
}

/// Throws unless `holds`. The message is only put together on failure.
template <class... Parts>
void require(bool holds, const Parts&... parts) {
  if (!holds) [[unlikely]] {
    fail(parts...);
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

#include "supple/core/restore_macros.inc"
