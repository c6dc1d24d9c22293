#pragma once

#include <array>
#include <bit>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "supple/io/binary.hpp"
#include "supple/io/text.hpp"

namespace supple::detail {

SUPPLE_INLINE std::optional<NumberType> number_type_named(std::string_view word) {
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

SUPPLE_INLINE double load_number(const char* bytes, NumberType type, std::endian order) {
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

}  // namespace supple::detail
