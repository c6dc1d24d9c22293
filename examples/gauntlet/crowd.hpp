#pragma once

#include <cstdint>
#include <string>

#include "gauntlet/judge.hpp"
#include "support/page.hpp"

namespace supple::gauntlet {

/// A scene of several bodies in a `World`, once it has been played and judged.
struct Crowd {
  int number = 0;
  std::string description = {};
  Verdict verdict = {};
  int steps = 0;
  int converged = 0;
  example::Scene picture = {};
};

/// Two to six bodies of random shapes, methods and materials, some of them rigid. They are thrown at each other in
/// empty space, or dropped onto each other on a floor.
[[nodiscard]] Crowd run_crowd(std::uint64_t seed, int number);

}  // namespace supple::gauntlet
