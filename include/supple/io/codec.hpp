#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#ifdef SUPPLE_WITH_ZLIB
// zlib writes FAR, which <windows.h> defines as the macro `far` that hide_macros.inc has hidden.
#pragma push_macro("far")
#undef far
#define far  // NOLINT(readability-identifier-naming)
#include <zlib.h>
#pragma pop_macro("far")
#endif
#ifdef SUPPLE_WITH_LZMA
#include <lzma.h>
#endif

#include "supple/core/error.hpp"

// Base64, checksums and compressed blocks. Errors here name no file: the caller knows it.

namespace supple::detail {

void append_base64(std::string& text, std::string_view bytes);

/// Hands out bytes that are stored as they are, or in base64. Padding may come anywhere, since VTK encodes a header
/// and its data apart.
class ByteSource {
 public:
  ByteSource(std::string_view stored, bool base64) : stored_(stored), base64_(base64) {}

  /// How much of the stored text has been used.
  [[nodiscard]] std::size_t position() const { return at_; }

  [[nodiscard]] std::string take(std::size_t count);

 private:
  std::string_view stored_;
  bool base64_;
  std::size_t at_ = 0;
  unsigned bits_ = 0;
  unsigned bit_count_ = 0;
};

/// The CRC-32 of ZIP (PKWARE's APPNOTE, 4.4.7). zlib has one, but stored entries are read without zlib.
[[nodiscard]] std::uint32_t zip_checksum(std::string_view bytes);

/// A `raw` block has no header, as in a ZIP file.
void unpack_zlib(std::string& output, std::string block, std::size_t size, bool raw = false);

void unpack_lzma(std::string& output, std::string_view block, std::size_t size);

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/io/codec.ipp"
#endif
