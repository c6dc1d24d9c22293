#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "supple/io/text.hpp"

namespace supple::detail {

SUPPLE_INLINE std::string to_lower(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    c = to_lower(c);
  }
  return lower;
}

SUPPLE_INLINE void append_utf8(std::string& text, char32_t code) {
  const unsigned more = (code >= 0x80 ? 1U : 0U) + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
  text += static_cast<char>(more == 0 ? code : (0xFF80U >> more) | (code >> (6 * more)));
  for (unsigned i = more; i > 0; --i) {
    text += static_cast<char>(0x80U | ((code >> (6 * (i - 1))) & 0x3FU));
  }
}

SUPPLE_INLINE std::size_t utf8_length(std::string_view text) {
  const unsigned lead = static_cast<unsigned char>(text.front());
  const std::size_t length = 1U + (lead >= 0x80 ? 1U : 0U) + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
  char32_t code = length == 1 ? lead : lead & (0x7FU >> length);
  for (const char next : text.substr(1, length - 1)) {
    code = (code << 6U) | (static_cast<unsigned char>(next) & 0x3FU);
  }
  std::string again;
  append_utf8(again, code);
  return again == text.substr(0, length) && code < 0x110000 && (code < 0xD800 || code > 0xDFFF) ? length : 0;
}

SUPPLE_INLINE std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    const char32_t byte = static_cast<unsigned char>(text.front());
    if (length > 1) {
      result += text.substr(0, length);
    } else {
      append_utf8(result, byte < 0x20 || (byte >= 0x7F && byte < 0xA0) ? U'?' : byte);
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

SUPPLE_INLINE std::string excerpt(std::string_view text) {
  constexpr std::size_t most = 60;
  std::size_t strays = 0;  // Latin-1 has a few bytes that are not UTF-8, but no long runs of them and no control codes.
  for (std::string_view rest = text.substr(0, most); !rest.empty();) {
    const std::size_t length = utf8_length(text.substr(std::min(most, text.size()) - rest.size()));
    const auto byte = static_cast<unsigned char>(rest.front());
    strays = length == 0 ? strays + 1 : 0;
    if (strays > 2 || byte < '\t' || (byte > '\r' && byte < ' ') || (length < 2 && byte >= 0x7F && byte < 0xA0)) {
      return "(binary data)";
    }
    rest.remove_prefix(std::clamp<std::size_t>(length, 1, rest.size()));
  }
  return '"' + printable(text.substr(0, most)) + (text.size() > most ? "...\"" : "\"");
}

/// How many bytes a code unit of some text has, and in which order.
struct TextEncoding {
  std::size_t width = 1;
  bool big_endian = false;
};

/// UTF-16 and UTF-32 show by their byte-order mark, or by the zeros in the ASCII that every format begins with.
[[nodiscard]] inline TextEncoding detect_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  std::string zeros(bytes.substr(0, 8));
  for (char& c : zeros) {
    c = c == 0 ? '0' : 'x';
  }
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || zeros == "x000x000") {
    return {4, false};
  }
  if (bytes.starts_with("\0\0\xFE\xFF"sv) || zeros == "000x000x") {
    return {4, true};
  }
  if (bytes.starts_with("\xFF\xFE") || zeros == "x0x0x0x0") {
    return {2, false};
  }
  return bytes.starts_with("\xFE\xFF") || zeros == "0x0x0x0x" ? TextEncoding{2, true} : TextEncoding{};
}

SUPPLE_INLINE std::string decode_text(std::string bytes) {
  const TextEncoding encoding = detect_encoding(bytes);
  if (encoding.width > 1) {
    const auto unit = [&](std::size_t at) {
      char32_t code = 0;
      for (std::size_t k = 0; k < encoding.width; ++k) {
        code =
            (code << 8U) | static_cast<unsigned char>(bytes[at + (encoding.big_endian ? k : encoding.width - 1 - k)]);
      }
      return code;
    };
    std::string text;
    for (std::size_t at = 0; at + encoding.width <= bytes.size(); at += encoding.width) {
      char32_t code = unit(at);
      if (encoding.width == 2 && code >> 10U == 0x36 && at + 4 <= bytes.size() && unit(at + 2) >> 10U == 0x37) {
        at += 2;  // A surrogate pair.
        code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit(at) & 0x3FFU);
      }
      append_utf8(text, code < 0x110000 ? code : U'?');
    }
    bytes = std::move(text);
  }
  if (bytes.starts_with("\xEF\xBB\xBF")) {
    bytes.erase(0, 3);
  }
  return bytes;
}

}  // namespace supple::detail
