#pragma once

#include <string>
#include <vector>

#include "gauntlet/record.hpp"

namespace supple::gauntlet {

struct Fault {
  std::string law;  ///< One of `laws`.
  std::string detail;
};

inline constexpr std::array<std::string_view, 9> laws{"finite",           "energy",  "momentum", "weight", "free fall",
                                                      "angular momentum", "Coulomb", "sliding",  "overlap"};

struct Verdict {
  std::vector<Fault> faults;         ///< At most one for each law.
  std::vector<std::string> applied;  ///< The laws that the scene put to the test.
};

/// By physics alone: nothing is compared with a stored number.
[[nodiscard]] Verdict judge(const Trial& trial, const Record& record);

}  // namespace supple::gauntlet
