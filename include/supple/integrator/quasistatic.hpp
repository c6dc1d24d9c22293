#pragma once

#include "supple/integrator/concept.hpp"

namespace supple {

struct QuasistaticOptions {
  int max_iterations = 2000;
  double tolerance = 1e-5;  ///< On a Newton step, as a share of the body's size.
};

/// No inertia: each step goes to the nearest equilibrium, whatever its length in time, and throws if it finds none.
template <Real T, LinearSolver L = DefaultSolver>
class Quasistatic {
 public:
  using Scalar = T;
  using Solver = L;

  explicit Quasistatic(const QuasistaticOptions& options = {}) : options_(options) {
    detail::require_positive(options.tolerance, "the tolerance");
    detail::require(options.max_iterations > 0, "the number of iterations must be positive, but is ",
                    options.max_iterations);
  }

  template <Mechanics M>
  SolveReport step(M& system, Motion<T>& motion, T /*seconds*/) {
    still_.setZero(motion.state.size());
    system.set_inertia(motion.state, 0);
    system.predict(motion.state, still_, next_);
    // Short steps keep the body from jumping through a collider.
    const SolveReport report = newton_.minimize(system, next_,
                                                {.max_iterations = options_.max_iterations,
                                                 .tolerance = options_.tolerance * system.scale(),
                                                 .max_step = 0.05 * system.scale(),
                                                 .refresh_interval = 2,
                                                 .secants = system.has_dent()});
    detail::require(report.converged, "no equilibrium was found in ", report.iterations,
                    " iterations: is anything holding the body?");
    motion.state = next_;
    motion.velocity = still_;
    motion.last_seconds = 0;
    return report;
  }

 private:
  QuasistaticOptions options_;
  Newton<T> newton_;
  Vector<T> still_;
  Vector<T> next_;
};

static_assert(Integrator<Quasistatic<float>>);

}  // namespace supple
