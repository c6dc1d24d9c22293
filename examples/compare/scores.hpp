#pragma once

#include <string>
#include <vector>

#include "compare/trials.hpp"

namespace compare {

/// How a method did on one press.
struct Score {
  int tool = 0;
  double depth = 0;  ///< The travel, as a share of the longest.
  double travel = 0;
  double field = 0;     ///< The squared distance from the full model over the surface, at the projected state.
  double tracking = 0;  ///< The same at the method's own equilibrium.
  double penetration = 0;
  double force = 0;
  double full_force = 0;

  // Parts of `field`, and its like.
  double bare = 0;       ///< Without the cushion's push-out, as are the next two.
  double contact = 0;    ///< Over the vertices that touch in the full model.
  double roughness = 0;  ///< Of the differences along the surface's edges.
  double flicker = 0;    ///< See `lab::Projections`.
};

struct Result {
  std::string name;
  std::vector<Score> scores = {};
  std::vector<lab::Points> shown = {};  ///< Its equilibria with the first collider.
  double step_ms = 0;
  double prepare_seconds = 0;
  double collider_seconds = 0;  ///< To take on the slowest collider.
  double megabytes = 0;         ///< That preparing it left on the heap, the subspace aside.
  double estimate = 0;          ///< `estimate_error` of the bent body, before any press.
};

/// Puts a method through the trials. In a bent body, what the method misses without any contact is subtracted.
[[nodiscard]] Result score(const std::string& name, const lab::Method& method, const lab::Subspace& subspace,
                           const std::vector<lab::Tool>& tools, const Trials& trials, int frames,
                           const supple::example::Run& run);

/// Bytes in use, where the C library tells; else zero.
[[nodiscard]] double heap_bytes();

}  // namespace compare
