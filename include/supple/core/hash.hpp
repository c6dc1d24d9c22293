#pragma once

#include <bit>
#include <concepts>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>

#include "supple/core/types.hpp"

namespace supple::detail {

/// FNV-1a, over numbers in single precision.
class Hash {
 public:
  template <class Number>
  Hash& add(const Number* values, Index count) {
    for (const Number value : std::span(values, static_cast<std::size_t>(count))) {
      using Word = std::conditional_t<std::integral<Number>, int, float>;
      // Adding zero makes a negative zero positive.
      const auto word = std::bit_cast<std::uint32_t>(static_cast<Word>(value) + 0);
      for (unsigned shift = 0; shift < 32; shift += 8) {
        value_ = (value_ ^ ((word >> shift) & 0xFFU)) * prime;
      }
    }
    return *this;
  }

  Hash& add(std::string_view text) { return add(text.data(), std::ssize(text)); }

  /// Every bit of a word, at once. The prime is odd, so a change to any one word changes the hash.
  Hash& add_word(std::uint64_t word) {
    value_ = (value_ ^ word) * prime;
    value_ ^= value_ >> 32U;
    return *this;
  }

  [[nodiscard]] std::uint64_t value() const { return value_; }

  [[nodiscard]] std::string digits() const {
    std::string text;
    for (int shift = 60; shift >= 0; shift -= 4) {
      text += "0123456789abcdef"[(value_ >> static_cast<unsigned>(shift)) & 0xFU];
    }
    return text;
  }

 private:
  static constexpr std::uint64_t prime = 0x100000001B3U;

  std::uint64_t value_ = 0xCBF29CE484222325U;
};

}  // namespace supple::detail
