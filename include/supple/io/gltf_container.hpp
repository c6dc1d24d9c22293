#pragma once

#include <algorithm>
#include <bit>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <nlohmann/json.hpp>
#include <string>
#include <string_view>
#include <utility>

#include "supple/io/codec.hpp"
#include "supple/io/file_source.hpp"
#include "supple/io/scanner.hpp"

namespace supple::detail {

/// A member of a JSON object. Null if it is missing, or if `object` is something else.
[[nodiscard]] inline const nlohmann::json& member(const nlohmann::json& object, const std::string& key) {
  static const nlohmann::json missing;
  return object.is_object() && object.contains(key) ? object[key] : missing;
}

/// A member that is a string. Empty otherwise.
[[nodiscard]] inline std::string text_member(const nlohmann::json& object, const std::string& key) {
  return member(object, key).is_string() ? object[key].get<std::string>() : "";
}

/// A member that is a whole number from 0 to 2^31 - 1.
[[nodiscard]] inline int whole_member(const nlohmann::json& object, const std::string& key, int otherwise = -1) {
  const nlohmann::json& value = member(object, key);
  const double number = value.is_number() ? value.get<double>() : -1;
  return number >= 0 && number < 0x1p31 ? static_cast<int>(number) : otherwise;
}

/// A member that is an array. Empty otherwise.
[[nodiscard]] inline const nlohmann::json& list_member(const nlohmann::json& object, const std::string& key) {
  static const nlohmann::json empty = nlohmann::json::array();
  return member(object, key).is_array() ? object[key] : empty;
}

/// The outer layer of a glTF or GLB file: its JSON, its binary chunk, and what its URIs stand for.
class GltfContainer {
 public:
  /// `bytes` must outlive it.
  GltfContainer(std::string_view bytes, FileSource source) : source_(std::move(source)) {
    require(std::uint64_t{bytes.size()} >> 32U == 0, source_.name(), ": the file is larger than glTF's limit of 4 GiB");
    const std::string_view text = trim(bytes.starts_with("glTF") ? split_chunks(bytes) : bytes, {"\0", 1});
    check_nesting(text);
    try {
      json_ = nlohmann::json::parse(text);
    } catch (const nlohmann::json::parse_error& error) {
      const std::string_view before = text.substr(0, error.byte - 1);
      fail(source_.name(), ": the JSON is ", error.byte > text.size() ? "cut short" : "malformed", " at its line ",
           std::ranges::count(before, '\n') + 1, ", column ", before.size() - before.rfind('\n'));
    } catch (const nlohmann::json::exception&) {
      fail(source_.name(), ": the JSON has a number that is too large");
    }
    require(member(json_, "asset").is_object(), source_.name(), ": this is JSON, but not glTF: it has no \"asset\"");
  }

  [[nodiscard]] const FileSource& source() const { return source_; }
  [[nodiscard]] const nlohmann::json& json() const { return json_; }
  [[nodiscard]] std::string_view binary_chunk() const { return binary_; }

  /// The bytes of a data URI or of a side file. Errors do not name the main file.
  [[nodiscard]] std::string fetch(std::string_view uri) const {
    if (uri.starts_with("data:")) {
      const std::size_t start = uri.find(";base64,");
      require(start != std::string_view::npos, "a data URI is not in base64");
      const std::string_view digits = trim(uri.substr(start + 8), "=");
      return ByteSource(digits, true).take(digits.size() * 3 / 4);
    }
    std::string name;
    for (std::size_t i = 0; i < uri.size(); ++i) {
      unsigned code = 0;
      const char* const here = uri.data() + i;
      const bool escaped =
          *here == '%' && i + 2 < uri.size() && std::from_chars(here + 1, here + 3, code, 16).ptr == here + 3;
      name += escaped ? static_cast<char>(code) : *here;
      i += escaped ? 2 : 0;
    }
    // Some programs write a blank as a form does.
    if (contains(uri, "+") && !source_.find_side_file(name)) {
      std::ranges::replace(name, '+', ' ');
    }
    return source_.side_file(name).read();
  }

 private:
  /// Returns the JSON of a GLB.
  std::string_view split_chunks(std::string_view bytes) {
    Scanner in(bytes, source_.name());
    in.set_binary(std::endian::little);
    in.seek(4);
    in.integer("the version of GLB", 2, 2);
    const std::int64_t length = in.integer("the file's length", uint32_type);
    in.require(std::cmp_less_equal(length, bytes.size()), "the header counts ", length, " bytes, but the file has ",
               bytes.size(), ": it is cut short");
    const auto chunk = [&] {
      const auto size = static_cast<std::size_t>(in.integer("a chunk's length", uint32_type));
      return in.bytes(size + 4, "a chunk").substr(4);
    };
    const std::string_view text = chunk();
    if (std::cmp_less(in.position(), length)) {
      binary_ = chunk();
    }
    return text;
  }

  /// Copying JSON recurses into it, so that depth would overflow the stack.
  void check_nesting(std::string_view text) const {
    std::int64_t depth = 0;
    bool quoted = false;
    for (std::size_t i = 0; i < text.size(); i += quoted && text[i] == '\\' ? 2U : 1U) {
      quoted = quoted != (text[i] == '"');
      depth += !quoted && (text[i] == '[' || text[i] == '{') ? 1 : 0;
      depth -= !quoted && (text[i] == ']' || text[i] == '}') ? 1 : 0;
      if (depth > 100) {
        fail(source_.name(), ": the JSON is nested over 100 deep at its byte ", i);
      }
    }
  }

  FileSource source_;
  nlohmann::json json_;
  std::string_view binary_;
};

}  // namespace supple::detail
