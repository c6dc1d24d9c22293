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
#include <utility>

#include "supple/io/text.hpp"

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
[[nodiscard]] inline std::optional<NumberType> number_type_named(std::string_view word) {
  std::string name = to_lower(word.substr(0, 32));
  NumberType::Kind kind = NumberType::integer;
  for (const std::string_view prefix : {"vtktype", "signed_", "unsigned_", "u"}) {
    if (name.starts_with(prefix)) {
      name.erase(0, prefix.size());
      kind = prefix.starts_with('u') ? NumberType::natural : kind;
    }
  }
  constexpr std::array<std::pair<std::string_view, std::size_t>, 13> sizes{{{"char", 1},
                                                                            {"int8", 1},
                                                                            {"short", 2},
                                                                            {"int16", 2},
                                                                            {"int", 4},
                                                                            {"int32", 4},
                                                                            {"vtkidtype", 4},
                                                                            {"long", 8},
                                                                            {"int64", 8},
                                                                            {"float", 4},
                                                                            {"float32", 4},
                                                                            {"double", 8},
                                                                            {"float64", 8}}};
  for (const auto& [known, size] : sizes) {
    if (name == known) {
      return NumberType{name.starts_with("float") || name == "double" ? NumberType::real : kind, size};
    }
  }
  return {};
}

/// The number stored at `bytes`. A double holds every count and index exactly, as far as 2^53.
[[nodiscard]] inline double load_number(const char* bytes, NumberType type, std::endian order) {
  std::uint64_t bits = 0;
  for (std::size_t k = 0; k < type.size; ++k) {
    bits = (bits << 8U) | static_cast<unsigned char>(bytes[order == std::endian::big ? k : type.size - 1 - k]);
  }
  if (type.kind == NumberType::real) {
    return type.size == 4 ? std::bit_cast<float>(static_cast<std::uint32_t>(bits)) : std::bit_cast<double>(bits);
  }
  if (type.kind == NumberType::natural) {
    return static_cast<double>(bits);
  }
  const std::uint64_t sign = std::uint64_t{1} << ((8 * type.size - 1) % 64);
  return static_cast<double>(static_cast<std::int64_t>((bits ^ sign) - sign));
}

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
