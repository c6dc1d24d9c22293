#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "supple/core/build.hpp"

namespace supple::detail {

/// A type of number that a file can declare.
struct NumberType {
  enum Kind : std::uint8_t { integer, natural, real };
  Kind kind = real;
  std::size_t size = 8;  ///< In bytes: 1, 2, 4 or 8, and for a real 4 or 8.
};

inline constexpr NumberType int32_type{NumberType::integer, 4};
inline constexpr NumberType uint32_type{NumberType::natural, 4};
inline constexpr NumberType float32_type{NumberType::real, 4};
inline constexpr NumberType float64_type{NumberType::real, 8};

/// A type by any of its names in PLY and VTK: "uchar", "unsigned_char", "UInt8", "vtktypeuint8".
[[nodiscard]] std::optional<NumberType> number_type_named(std::string_view word);

/// The number stored at `bytes`. A double holds every count and index exactly, as far as 2^53.
[[nodiscard]] double load_number(const char* bytes, NumberType type, std::endian order);

/// Appends a number in little-endian order, which every binary file that we write uses.
template <class Number>
void append_binary(std::string& bytes, Number value) {
  auto copy = std::bit_cast<std::array<char, sizeof(Number)>>(value);
  if constexpr (std::endian::native == std::endian::big) {
    std::ranges::reverse(copy);
  }
  bytes.append(copy.data(), copy.size());
}

template <class Number>
void append_binary(std::string& bytes, std::span<const Number> values) {
  if constexpr (std::endian::native == std::endian::big) {
    std::ranges::for_each(values, [&](Number value) { append_binary(bytes, value); });
  } else if (!values.empty()) {
    bytes.resize(bytes.size() + values.size_bytes());
    std::memcpy(&bytes[bytes.size() - values.size_bytes()], values.data(), values.size_bytes());
  }
}

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/io/binary.ipp"
#endif
