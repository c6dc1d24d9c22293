#pragma once

#include <algorithm>
#include <string>
#include <utility>

#include "supple/io/npz.hpp"

namespace supple {

SUPPLE_INLINE Npz::Npz(std::string bytes, std::string name) : bytes_(std::move(bytes)), name_(std::move(name)) {
  const std::size_t end = bytes_.rfind("PK\x05\x06");
  detail::require(bytes_.starts_with("PK") && end != std::string::npos, name_,
                  ": this is not an .npz file, or it is cut short");
  detail::Scanner in = scanner(end + 10);
  const std::size_t count = natural(in, 2);
  in.bytes(4, "the directory's size");
  in.seek(natural(in, 4));
  for (std::size_t k = 0; k < count; ++k) {
    read_entry(in);
  }
}

SUPPLE_INLINE std::size_t Npz::natural(detail::Scanner& in, std::size_t size) {
  return static_cast<std::size_t>(
      std::min(0x1p60, in.number("a field of the archive", {detail::NumberType::natural, size})));
}

SUPPLE_INLINE void Npz::read_entry(detail::Scanner& in) {
  in.require(in.bytes(10, "a directory record").starts_with("PK\x01\x02"), "the archive's directory is damaged");
  Entry entry{natural(in, 2)};
  in.bytes(4, "a date");
  entry.checksum = natural(in, 4);
  entry.packed_size = natural(in, 4);
  entry.size = natural(in, 4);
  const std::size_t name_size = natural(in, 2);
  const std::size_t extra_size = natural(in, 2);
  const std::size_t comment_size = natural(in, 2);
  in.bytes(8, "an entry's attributes");
  entry.offset = natural(in, 4);
  const std::string name(in.bytes(name_size, "an entry's name"));
  const std::size_t end = in.position() + extra_size;
  while (in.position() + 4 <= end) {
    const bool wide = natural(in, 2) == 1;
    const std::size_t length = natural(in, 2);
    const std::size_t next = in.position() + length;
    for (std::size_t* field : {&entry.size, &entry.packed_size, &entry.offset}) {
      *field = wide && *field == 0xFFFFFFFF ? natural(in, 8) : *field;
    }
    in.seek(next);
  }
  in.seek(end + comment_size);
  entries_[name] = entry;
}

}  // namespace supple
