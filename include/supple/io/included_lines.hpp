#pragma once

#include <deque>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include "supple/io/file_source.hpp"
#include "supple/io/scanner.hpp"

namespace supple::detail {

/// The lines of a file, with those of each file that it includes in place of the command that does so.
class IncludedLines {
 public:
  /// Called at the start of each line. If the line is an inclusion or a comment, moves past it and returns true.
  using Directive = bool (*)(IncludedLines&);

  IncludedLines(std::string_view text, const FileSource& source, Directive directive) : directive_(directive) {
    open_.push_back({Scanner(text, source.name(), syntax), source, identity_of(source)});
  }

  /// The file that the present line is in.
  [[nodiscard]] Scanner& in() { return open_.back().scanner; }

  /// Moves to the next line that has content, unless it is at the start of one. False at the end.
  bool begin_line() {
    while (true) {
      if (!in().begin_line()) {
        if (open_.size() == 1) {
          return false;
        }
        open_.pop_back();
      } else if (!directive_(*this)) {
        return true;
      }
    }
  }

  /// Leaves the present line, and returns the file at the start of the next.
  Scanner& next_line() {
    in().line();
    begin_line();
    return in();
  }

  /// Goes on in the side file `name`, and afterwards from here.
  void include(std::string_view name) {
    in().require(open_.size() <= max_depth && texts_.size() < max_files, "the inclusions are nested over ", max_depth,
                 " deep, or are of over ", max_files, " files");
    std::optional<FileSource> side;
    try {
      side = open_.back().source.side_file(name);
    } catch (const Error& error) {
      in().fail(error.what());
    }
    std::filesystem::path identity = identity_of(*side);
    for (const OpenFile& file : open_) {
      in().require(file.identity != identity, "the inclusion of ", excerpt(name), " makes a loop");
    }
    auto& [text, inclusions] = texts_[identity];
    in().require(++inclusions <= max_inclusions, excerpt(name), " is included over ", max_inclusions, " times");
    if (inclusions == 1) {
      text = decode_text(side->read());
    }
    open_.push_back({Scanner(text, side->name(), syntax), *side, std::move(identity)});
  }

 private:
  static constexpr Syntax syntax{.lines = true, .commas = true};
  static constexpr int max_inclusions = 16;  ///< Of one file, so that nesting cannot multiply the work.
  static constexpr std::size_t max_depth = 64;
  static constexpr std::size_t max_files = 4096;

  struct OpenFile {
    Scanner scanner;
    FileSource source;
    std::filesystem::path identity;
  };

  [[nodiscard]] static std::filesystem::path identity_of(const FileSource& source) {
    std::error_code ignored;
    return source.is_in_memory() ? source.path().lexically_normal() : weakly_canonical(source.path(), ignored);
  }

  Directive directive_;
  std::deque<OpenFile> open_;
  std::map<std::filesystem::path, std::pair<std::string, int>> texts_;
};

}  // namespace supple::detail
