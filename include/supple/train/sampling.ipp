#pragma once

#include "supple/train/sampling.hpp"

namespace supple::detail {

SUPPLE_INLINE void check(const SamplingOptions& options) {
  require(options.presses.value_or(1) > 0, "the number of presses must be positive, but is ",
          options.presses.value_or(1));
  require(options.states >= 0, "the number of states must not be negative, but is ", options.states);
  require(options.state_share >= 0 && options.state_share <= 1, "the states' share must lie between 0 and 1, but is ",
          options.state_share);
  require_positive(options.tolerance, "the ground truth's tolerance");
  require_positive(options.travel.value_or(1), "a press's travel");
}

}  // namespace supple::detail
