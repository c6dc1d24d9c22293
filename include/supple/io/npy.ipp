#pragma once

#include <bit>
#include <limits>
#include <string>
#include <string_view>

#include "supple/io/npy.hpp"

namespace supple::detail {

SUPPLE_INLINE NpyHeader read_npy_header(Scanner& in) {
  in.set_binary(std::endian::little);
  in.require(in.rest().starts_with("\x93NUMPY"), "this is not a NumPy .npy file");
  const std::size_t length_size = in.bytes(8, "the version")[6] == 1 ? 2 : 4;
  const auto length = static_cast<std::size_t>(in.count("the header's length", {NumberType::natural, length_size}));
  const std::string_view text = in.bytes(length, "the header");
  const auto entry = [&](std::string_view key) {
    const std::size_t colon = text.find(':', text.find(key));
    in.require(colon != std::string_view::npos, "the header has no ", key);
    return trim(text.substr(colon + 1), " '\"(");
  };

  NpyHeader header;
  const std::string_view type = entry("descr").substr(0, entry("descr").find_first_of("'\""));
  in.require(type.size() == 3 && contains("<>|=", type.substr(0, 1)) &&
                 contains("f4 f8 i1 i2 i4 i8 u1 u2 u4 u8 b1", type.substr(1)) && !contains(type, " "),
             "the array's type is ", excerpt(type), ", but only integers, float32 and float64 can be read");
  header.type = {type[1] == 'i' ? NumberType::integer : NumberType::natural, static_cast<std::size_t>(type[2] - '0')};
  header.type.kind = type[1] == 'f' ? NumberType::real : header.type.kind;
  header.order = type[0] == '>' ? std::endian::big : std::endian::little;
  header.fortran_order = entry("fortran_order").starts_with("True");

  std::string extents(entry("shape").substr(0, entry("shape").find(')')));
  std::erase(extents, 'L');  // Python 2 wrote "3L".
  auto size = static_cast<double>(header.type.size);
  double room = 1;  // The size without its zeros, which the strides must still hold.
  for (Scanner shape(extents, in.name(), {.commas = true}); shape.has_word();) {
    header.shape.push_back(static_cast<std::size_t>(shape.integer("an extent", 0, std::numeric_limits<int>::max())));
    size *= static_cast<double>(header.shape.back());
    room *= static_cast<double>(std::max<std::size_t>(header.shape.back(), 1));
    in.require(header.shape.size() <= 32 && room < 0x1p53, "the shape is too large");
  }
  in.require(size <= static_cast<double>(in.rest().size()), "the shape needs ", size, " bytes, but only ",
             in.rest().size(), " follow: the file is cut short");
  return header;
}

}  // namespace supple::detail
