#pragma once

#include <locale>
#include <sstream>
#include <string>

#include "supple/core/error.hpp"

namespace supple::detail {

SUPPLE_INLINE void Printable::append_to(std::string& message) const {
  if (kind_ == Kind::real) {
    std::ostringstream digits;
    digits.imbue(std::locale::classic());
    digits << real_;
    message += digits.str();
  } else if (kind_ == Kind::text) {
    message += text_;
  } else {
    message += kind_ == Kind::natural ? std::to_string(bits_) : std::to_string(static_cast<std::int64_t>(bits_));
  }
}

SUPPLE_INLINE std::string write_message(std::initializer_list<Printable> parts) {
  std::string message;
  for (const Printable& part : parts) {
    part.append_to(message);
  }
  return message;
}

SUPPLE_INLINE void throw_error(std::initializer_list<Printable> parts) { throw Error(write_message(parts)); }

}  // namespace supple::detail
