#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "supple/io/codec.hpp"

namespace supple::detail {

inline constexpr std::string_view base64_digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

SUPPLE_INLINE void append_base64(std::string& text, std::string_view bytes) {
  for (std::size_t i = 0; i < bytes.size(); i += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - i);
    std::uint32_t bits = 0;
    for (std::size_t k = 0; k < 3; ++k) {
      bits = (bits << 8U) | (k < count ? static_cast<unsigned char>(bytes[i + k]) : 0U);
    }
    for (std::size_t k = 0; k < 4; ++k) {
      text += k <= count ? base64_digits[(bits >> (18 - 6 * k)) & 63U] : '=';
    }
  }
}

SUPPLE_INLINE std::string ByteSource::take(std::size_t count) {
  require(count <= stored_.size() - at_, "it claims ", count, " bytes, more than the file holds");
  if (!base64_) {
    at_ += count;
    return std::string(stored_.substr(at_ - count, count));
  }
  static constexpr std::array<int, 256> values = [] {
    std::array<int, 256> table{};
    table.fill(-1);
    for (std::size_t digit = 0; digit < base64_digits.size(); ++digit) {
      table.at(static_cast<unsigned char>(base64_digits[digit])) = static_cast<int>(digit);
    }
    return table;
  }();
  std::string bytes;
  bytes.reserve(count);
  while (bytes.size() < count) {
    require(at_ < stored_.size() && stored_[at_] != '<', "its base64 data is cut short");
    const char c = stored_[at_++];
    if (const int value = values[static_cast<unsigned char>(c)]; value >= 0) {
      bits_ = (bits_ << 6U) | static_cast<unsigned>(value);
      bit_count_ += 6;
    } else {
      require(c == '=' || c == ' ' || (c >= '\t' && c <= '\r'), "its data is not base64");
      bit_count_ = c == '=' ? 0 : bit_count_;
    }
    if (bit_count_ >= 8) {
      bit_count_ -= 8;
      bytes += static_cast<char>((bits_ >> bit_count_) & 0xFFU);
    }
  }
  return bytes;
}

SUPPLE_INLINE std::uint32_t zip_checksum(std::string_view bytes) {
  static constexpr std::array<std::uint32_t, 256> remainders = [] {
    std::array<std::uint32_t, 256> table{};
    for (std::uint32_t byte = 0; byte < table.size(); ++byte) {
      std::uint32_t remainder = byte;
      for (int bit = 0; bit < 8; ++bit) {
        remainder = (remainder >> 1U) ^ ((remainder & 1U) * 0xEDB88320U);
      }
      table.at(byte) = remainder;
    }
    return table;
  }();
  std::uint32_t sum = ~0U;
  for (const char byte : bytes) {
    sum = (sum >> 8U) ^ remainders[(sum ^ static_cast<unsigned char>(byte)) & 0xFFU];
  }
  return ~sum;
}

/// Appends a block that claims to unpack to `size` bytes. The output grows only as it arrives, so a size that lies
/// costs no memory. `step(chunk)` fills part of a chunk, and returns how much and whether the block has ended.
template <class Step>
void unpack_in_chunks(std::string& output, std::size_t size, const Step& step) {
  std::array<unsigned char, 16384> chunk;
  std::size_t done = 0;
  for (bool ended = false; !ended && done <= size;) {
    const auto [count, end] = step(chunk);
    output.append(reinterpret_cast<const char*>(chunk.data()), count);
    done += count;
    ended = end;
  }
  require(done == size, "a compressed block claims ", size, " bytes, but unpacks to ", done > size ? "more" : "fewer");
}

SUPPLE_INLINE void unpack_zlib([[maybe_unused]] std::string& output, [[maybe_unused]] std::string block,
                               [[maybe_unused]] std::size_t size, [[maybe_unused]] bool raw) {
#ifdef SUPPLE_WITH_ZLIB
  z_stream stream{};
  stream.next_in = reinterpret_cast<Bytef*>(block.data());
  stream.avail_in = static_cast<uInt>(block.size());
  require(inflateInit2(&stream, raw ? -MAX_WBITS : MAX_WBITS) == Z_OK, "zlib cannot start");
  const std::unique_ptr<z_stream, int (*)(z_stream*)> guard(&stream, &inflateEnd);
  unpack_in_chunks(output, size, [&](auto& chunk) {
    stream.next_out = chunk.data();
    stream.avail_out = static_cast<uInt>(chunk.size());
    const int status = inflate(&stream, Z_NO_FLUSH);
    require(status == Z_OK || status == Z_STREAM_END, "a compressed block is damaged or cut short");
    return std::pair{chunk.size() - stream.avail_out, status == Z_STREAM_END};
  });
#else
  fail("it is compressed with zlib, which this program was built without: link the CMake target supple::formats");
#endif
}

SUPPLE_INLINE void unpack_lzma([[maybe_unused]] std::string& output, [[maybe_unused]] std::string_view block,
                               [[maybe_unused]] std::size_t size) {
#ifdef SUPPLE_WITH_LZMA
  constexpr std::uint64_t memory_limit = 80U << 20U;  // The strongest preset needs 65 MiB.
  lzma_stream stream{};
  require(lzma_stream_decoder(&stream, memory_limit, 0) == LZMA_OK, "liblzma cannot start");
  const std::unique_ptr<lzma_stream, void (*)(lzma_stream*)> guard(&stream, &lzma_end);
  stream.next_in = reinterpret_cast<const std::uint8_t*>(block.data());
  stream.avail_in = block.size();
  unpack_in_chunks(output, size, [&](auto& chunk) {
    stream.next_out = chunk.data();
    stream.avail_out = chunk.size();
    const lzma_ret status = lzma_code(&stream, LZMA_FINISH);
    require(status == LZMA_OK || status == LZMA_STREAM_END, "a compressed block is damaged or cut short");
    return std::pair{chunk.size() - stream.avail_out, status == LZMA_STREAM_END};
  });
#else
  fail("it is compressed with LZMA, which this program was built without: install liblzma and link supple::formats");
#endif
}

}  // namespace supple::detail
