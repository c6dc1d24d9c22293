#pragma once

#include "supple/integrator/implicit_step.hpp"

namespace supple::detail {

SUPPLE_INLINE void check(const ImplicitOptions& options) {
  require_non_negative(options.damping, "the damping");
  require_positive(options.tolerance.value_or(1), "the tolerance");
  require_positive(options.residual.value_or(1), "the residual");
  require(options.budget.value_or(1) > 0, "the budget of work must be positive, but is ", options.budget.value_or(1));
  require(options.max_iterations > 0, "the number of iterations must be positive, but is ", options.max_iterations);
  require(options.extra_iterations.value_or(0) >= 0, "the number of extra iterations must not be negative, but is ",
          options.extra_iterations.value_or(0));
}

}  // namespace supple::detail
