#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "supple/io/scanner.hpp"
#include "supple/io/text.hpp"

// As much XML as VTK's files need. They may hold raw bytes, so they are not XML that a general parser would take.

namespace supple::detail {

struct XmlTag {
  std::string_view name;  ///< With a "/" first, for a closing tag.
  std::string_view attributes;
  std::size_t begin = 0;  ///< The offset of its "<".
  std::size_t end = 0;    ///< The offset after its ">".
};

/// Moves past the next tag, and the text, comments and declarations before it. None at the end of the file.
[[nodiscard]] inline std::optional<XmlTag> next_xml_tag(Scanner& in) {
  while (true) {
    in.seek(in.position() + std::min(in.rest().find('<'), in.rest().size()));
    const std::string_view rest = in.rest();
    if (rest.empty()) {
      return {};
    }
    std::size_t close = 1;
    if (rest.starts_with("<!--")) {
      close = std::min(rest.find("-->"), rest.size()) + 2;
    }
    for (char quote = 0; close < rest.size() && (quote != 0 || rest[close] != '>'); ++close) {
      const bool opens = quote == 0 && (rest[close] == '"' || rest[close] == '\'');
      quote = opens || rest[close] == quote ? static_cast<char>(quote ^ rest[close]) : quote;
    }
    in.require(close < rest.size(), "a tag has no end: the file is cut short");
    const std::size_t begin = in.position();
    const std::string_view body = in.bytes(close + 1, "a tag").substr(1, close - 1);
    if (!body.starts_with('!') && !body.starts_with('?')) {
      const std::size_t split = std::min(body.find_first_of(" \t\r\n/", 1), body.size());
      return XmlTag{body.substr(0, split), body.substr(split), begin, in.position()};
    }
  }
}

/// An attribute's value, trimmed, with its entities as they stand; `otherwise` if the tag does not have it.
[[nodiscard]] inline std::string_view xml_attribute(const XmlTag& tag, std::string_view name,
                                                    std::string_view otherwise = {}) {
  for (std::string_view rest = tag.attributes;;) {
    const std::size_t open = rest.find_first_of("\"'");
    const std::size_t close = open == std::string_view::npos ? open : rest.find(rest[open], open + 1);
    if (close == std::string_view::npos) {
      return otherwise;
    }
    if (trim(rest.substr(0, open), " \t\r\n=") == name) {
      return trim(rest.substr(open + 1, close - open - 1));
    }
    rest.remove_prefix(close + 1);
  }
}

/// Text that stays text in an attribute or an element.
[[nodiscard]] inline std::string xml_escape(std::string_view text) {
  std::string escaped;
  for (const char c : printable(text)) {
    escaped += contains("<>&\"'", {&c, 1}) ? "&#" + std::to_string(int{c}) + ';' : std::string(1, c);
  }
  return escaped;
}

}  // namespace supple::detail
