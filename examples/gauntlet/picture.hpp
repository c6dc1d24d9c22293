#pragma once

#include "gauntlet/judge.hpp"
#include "support/page.hpp"

namespace supple::gauntlet {

/// It has its surfaces, and they are finite.
[[nodiscard]] bool can_be_drawn(const Record& record);

[[nodiscard]] example::Scene picture_of(const Trial& trial, const Record& record, const Verdict& verdict);

}  // namespace supple::gauntlet
