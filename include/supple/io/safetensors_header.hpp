#pragma once

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "supple/core/function_ref.hpp"
#include "supple/core/types.hpp"
#include "supple/io/file.hpp"
#include "supple/io/text.hpp"

// The header of a safetensors file is JSON (RFC 8259) of one fixed shape. Every program that loads a model reads one,
// and a library for all of JSON would be a seventh of its time to compile.

namespace supple::detail {

struct SafetensorsHeader {
  /// A list is absent unless it holds whole numbers from 0 to `max_file_size`.
  struct Entry {
    std::string type;
    std::optional<std::vector<Index>> shape;
    std::optional<std::vector<Index>> offsets;
  };

  std::map<std::string, Entry> entries;
  std::map<std::string, std::string> notes;
};

/// The characters that a backslash and a letter stand for. The solidus need not be written so.
inline constexpr std::string_view json_escaped = "\"\\\b\f\n\r\t/";
inline constexpr std::string_view json_escapes = "\"\\bfnrt/";

/// As a JSON string. A byte that is not UTF-8 becomes the replacement character.
[[nodiscard]] inline std::string json_string(std::string_view text) {
  constexpr std::string_view digits = "0123456789abcdef";
  std::string result = "\"";
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    const auto byte = static_cast<unsigned char>(text.front());
    if (length == 0) {
      append_utf8(result, 0xFFFD);
    } else if (const std::size_t k = json_escaped.find(text.front()); k < json_escaped.size() - 1) {
      result += concatenate('\\', json_escapes[k]);
    } else if (byte < 0x20) {
      result += concatenate("\\u00", digits[byte / 16], digits[byte % 16]);
    } else {
      result += text.substr(0, length);
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result + '"';
}

/// From values that are JSON already.
[[nodiscard]] inline std::string json_object(const std::map<std::string, std::string>& values) {
  std::string text;
  for (const auto& [key, value] : values) {
    text += concatenate(text.empty() ? "" : ",", json_string(key), ':', value);
  }
  return '{' + text + '}';
}

class SafetensorsHeaderReader {
 public:
  explicit SafetensorsHeaderReader(std::string_view text) : rest_(text) {}

  [[nodiscard]] SafetensorsHeader read() {
    SafetensorsHeader header;
    read_object([&](const std::string& name) {
      if (name == "__metadata__" && peek() == 'n') {
        skip_value(0);
        return;
      }
      require(peek() == '{', "the header's entry \"", name, "\" is not an object");
      if (name != "__metadata__") {
        header.entries[name] = read_entry();
        return;
      }
      read_object([&](const std::string& key) {
        require(peek() == '"', "the note \"", key, "\" is not text");
        header.notes[key] = read_string();
      });
    });
    check(trim(rest_).empty());
    return header;
  }

 private:
  /// Of the fields that are passed over.
  static constexpr int max_depth = 64;

  static void check(bool holds) { require(holds, "the header is not a JSON object"); }

  /// The next character after any blanks.
  [[nodiscard]] char peek() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
    check(!rest_.empty());
    return rest_.front();
  }

  bool accept(char mark) {
    const bool found = peek() == mark;
    rest_.remove_prefix(found ? 1 : 0);
    return found;
  }

  std::string_view take(std::size_t count) {
    check(count > 0 && count <= rest_.size());
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }

  void read_list(char open, char close, FunctionRef<void()> read_item) {
    check(accept(open));
    for (bool first = true; !accept(close); first = false) {
      check(first || accept(','));
      read_item();
    }
  }

  void read_object(FunctionRef<void(const std::string&)> read_value) {
    read_list('{', '}', [&] {
      const std::string key = read_string();
      check(accept(':'));
      read_value(key);
    });
  }

  /// Four hexadecimal digits.
  [[nodiscard]] char32_t read_code_unit() {
    const std::string_view digits = take(4);
    unsigned unit = 0;
    check(std::from_chars(digits.data(), digits.data() + 4, unit, 16).ptr == digits.data() + 4);
    return unit;
  }

  /// What follows a backslash.
  [[nodiscard]] char32_t read_escape() {
    if (const char letter = take(1)[0]; letter != 'u') {
      check(json_escapes.find(letter) < json_escapes.size());
      return static_cast<char32_t>(json_escaped[json_escapes.find(letter)]);
    }
    const char32_t high = read_code_unit();
    if (high < 0xD800 || high > 0xDFFF) {
      return high;
    }
    check(high < 0xDC00 && take(2) == "\\u");
    const char32_t low = read_code_unit();
    check(low >= 0xDC00 && low <= 0xDFFF);
    return 0x10000 + ((high - 0xD800) << 10U) + (low - 0xDC00);
  }

  std::string read_string() {
    check(accept('"'));
    std::string text;
    for (;;) {
      check(!rest_.empty() && static_cast<unsigned char>(rest_.front()) >= 0x20);
      const std::string_view character = take(utf8_length(rest_));
      if (character == "\"") {
        return text;
      }
      if (character == "\\") {
        append_utf8(text, read_escape());
      } else {
        text += character;
      }
    }
  }

  /// Returns the text of a number or a literal, and nothing for the rest.
  std::string_view skip_value(int depth) {
    check(depth < max_depth);
    if (peek() == '{') {
      read_object([&](const std::string& /*key*/) { skip_value(depth + 1); });
    } else if (peek() == '[') {
      read_list('[', ']', [&] { skip_value(depth + 1); });
    } else if (peek() == '"') {
      read_string();
    } else {
      const std::string_view word = take(rest_.find_first_of(",]} \t\r\n"));
      check(word == "null" || word == "true" || word == "false" || trim(word, "+-.0123456789Ee").empty());
      return word;
    }
    return {};
  }

  [[nodiscard]] std::optional<std::vector<Index>> read_counts() {
    std::vector<Index> counts;
    bool valid = true;
    read_list('[', ']', [&] {
      const std::string_view word = skip_value(0);
      std::uint64_t count = max_file_size + 1;
      const char* const end = word.data() + word.size();
      valid = valid && std::from_chars(word.data(), end, count).ptr == end && count <= max_file_size;
      counts.push_back(static_cast<Index>(count));
    });
    return valid ? std::optional(counts) : std::nullopt;
  }

  [[nodiscard]] SafetensorsHeader::Entry read_entry() {
    SafetensorsHeader::Entry entry;
    read_object([&](const std::string& key) {
      if (key == "dtype" && peek() == '"') {
        entry.type = read_string();
      } else if ((key == "shape" || key == "data_offsets") && peek() == '[') {
        (key == "shape" ? entry.shape : entry.offsets) = read_counts();
      } else {
        skip_value(0);
      }
    });
    return entry;
  }

  std::string_view rest_;
};

}  // namespace supple::detail
