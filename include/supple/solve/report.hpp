#pragma once

#include "supple/core/hide_macros.inc"

#include <cstdint>
#include <string_view>

namespace supple {

/// Why a solve ended.
enum class Stop : std::uint8_t {
  balanced,    ///< The forces balance. It is the only way to converge.
  iterations,  ///< They ran out.
  stalled,     ///< No step lowered the energy or the residual: rounding, a kink, or a gradient that is approximate.
  sweeps,      ///< The forces balance, but the sweeps that find a compliant dent ran out.
  lagged,      ///< The step would have gained energy, and was slowed until it did not.
};

[[nodiscard]] constexpr std::string_view to_string(Stop stop) {
  switch (stop) {
    case Stop::balanced:
      return "balanced";
    case Stop::iterations:
      return "out of iterations";
    case Stop::stalled:
      return "stalled";
    case Stop::sweeps:
      return "out of sweeps";
    case Stop::lagged:
      return "lagged";
  }
  return "unknown";
}

struct SolveReport {
  int iterations = 0;
  int evaluations = 0;
  bool converged = false;  ///< The residual is within its tolerance.
  double energy = 0;       ///< That was minimised, in J.

  /// The force that is left unbalanced, as a share of the largest load. An objective that knows no loads has the norm
  /// of its gradient here.
  double residual = 0;
  Stop stop = Stop::iterations;
  int sweeps = 0;  ///< Of a compliant dent, over all evaluations.
};

}  // namespace supple

#include "supple/core/restore_macros.inc"
