#pragma once

#include <charconv>
#include <string>
#include <string_view>

#include "supple/io/archive.hpp"

namespace supple::detail {

/// A kind of file that supple writes and reads back, and its latest version. Every earlier version must keep opening.
struct StoredFormat {
  std::string_view kind;
  int version = 1;

  [[nodiscard]] std::string name() const { return concatenate("supple ", kind); }

  /// An archive with the notes `format` and `version`.
  [[nodiscard]] Archive begin() const { return {{}, {{"format", name()}, {"version", concatenate(version)}}}; }

  void check(std::string_view found_name, std::string_view found_version) const {
    require(found_name == name(), "this is not a ", name());
    int found = 0;
    const char* const end = found_version.data() + found_version.size();
    require(std::from_chars(found_version.data(), end, found).ptr == end && found >= 1, "the ", kind,
            " is damaged: it has no valid format version");
    require(found <= version, "the ", kind, " has format version ", found,
            ", from a newer supple: this one reads up to version ", version);
  }

  void check(const Archive& archive) const {
    const auto note = [&](const std::string& key) { return archive.notes.contains(key) ? archive.note(key) : ""; };
    check(note("format"), note("version"));
  }
};

inline constexpr StoredFormat model_format{"model"};
inline constexpr StoredFormat state_format{"state"};
inline constexpr StoredFormat world_format{"world state"};
inline constexpr StoredFormat data_set_format{"data set"};
inline constexpr StoredFormat checkpoint_format{"checkpoint"};
inline constexpr StoredFormat estimation_format{"estimation"};

}  // namespace supple::detail
