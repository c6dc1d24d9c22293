#pragma once

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>

namespace supple::detail {

/// A joint's name reduced to its side and its part: "mixamorig:LeftUpLeg" is 'l' and "upleg".
struct JointName {
  char side = 0;
  std::string part;
};

[[nodiscard]] inline bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

[[nodiscard]] inline JointName parse_joint_name(std::string_view name) {
  name.remove_prefix(name.find_last_of(":|") + 1);
  const auto is_upper = [&](std::size_t i) { return i < name.size() && name[i] >= 'A' && name[i] <= 'Z'; };
  const auto is_lower = [&](std::size_t i) { return i < name.size() && name[i] >= 'a' && name[i] <= 'z'; };
  JointName result;
  std::string word;
  for (std::size_t i = 0; i <= name.size(); ++i) {
    if (!is_lower(i) && (!is_upper(i) || is_lower(i - 1) || is_lower(i + 1))) {  // A word ends before i.
      if (is_one_of(word, {"l", "r", "left", "right"})) {
        result.side = word.front();
      } else if (!is_one_of(word, {"mixamorig", "def", "org", "bip", "j", "cc", "base", "character", "skeleton",
                                   "joint", "jnt", "bone", "bend"})) {
        result.part += word;
      }
      word.clear();
    }
    if (is_lower(i) || is_upper(i)) {
      word += static_cast<char>(name[i] | ' ');  // In lower case.
    }
  }
  for (const std::string_view side : {"left", "right"}) {
    if (result.side == 0 && result.part.starts_with(side)) {
      result = {side.front(), result.part.substr(side.size())};
    }
  }
  return result;
}

}  // namespace supple::detail
