#pragma once

#include <optional>

#include "supple/integrator/concept.hpp"

namespace supple {

struct ImplicitOptions {
  double damping = 1;       ///< Drag in proportion to mass, in 1/s. The method also damps what it cannot resolve.
  int max_iterations = 12;  ///< Of Newton's method. One gives a step of fixed cost, which lags in a stiff contact.

  /// On a Newton step, as a share of the body's size. By default 1e-4, which a stiff contact needs, or 1e-3 where a
  /// dent softens it.
  std::optional<double> tolerance = {};
};

/// Backward Euler as a minimisation (Martin et al. 2011), with drag c:
///
///   q' = argmin (1 + c h) / (2 h^2) |q' - q - h v / (1 + c h)|_M^2 + V(q'),   v' = (q' - q) / h
template <Real T, LinearSolver L = DefaultSolver>
class BackwardEuler {
 public:
  using Scalar = T;
  using Solver = L;

  explicit BackwardEuler(const ImplicitOptions& options = {}) : options_(options) {
    detail::require_non_negative(options.damping, "the damping");
    detail::require_positive(options.tolerance.value_or(1), "the tolerance");
    detail::require(options.max_iterations > 0, "the number of iterations must be positive, but is ",
                    options.max_iterations);
  }

  [[nodiscard]] const ImplicitOptions& options() const { return options_; }

  template <Mechanics M>
  SolveReport step(M& system, Motion<T>& motion, T seconds) {
    const SolveReport report = step_from(system, motion, motion.state, motion.velocity, seconds);
    motion.last_seconds = seconds;
    return report;
  }

  /// A step from (q, v) that replaces `motion`, and searches from its state, which is admissible where q need not be.
  template <Mechanics M>
  SolveReport step_from(M& system, Motion<T>& motion, const Vector<T>& q, const Vector<T>& v, T seconds) {
    const T drag = 1 + static_cast<T>(options_.damping) * seconds;
    next_ = q + (seconds / drag) * v;
    system.set_inertia(next_, drag / (seconds * seconds));
    change_ = next_ - motion.state;
    system.predict(motion.state, change_, next_);
    // A long leap may tear the body further than the iterations can mend, and would then gain energy at every step.
    if (change_.cwiseAbs().maxCoeff() > system.scale() / 4) {
      system.predict(motion.state, change_.setZero(), still_);
      if (const double staying = system.evaluate(still_, gradient_); staying < system.evaluate(next_, gradient_)) {
        next_ = still_;
      }
    }
    const double tolerance = options_.tolerance.value_or(system.has_dent() ? 1e-3 : 1e-4);
    const SolveReport report = newton_.minimize(system, next_,
                                                {.max_iterations = options_.max_iterations,
                                                 .tolerance = tolerance * system.scale(),
                                                 .max_step = 0.25 * system.scale(),
                                                 .refresh_interval = 6,
                                                 .refresh_distance = 0.05 * system.scale(),
                                                 .secants = system.has_dent()});
    change_ = (next_ - q) / seconds;
    motion.last_move = next_ - motion.state;
    motion.last_kick = change_ - motion.velocity;
    motion.state = next_;
    motion.velocity = change_;
    return report;
  }

 private:
  ImplicitOptions options_;
  Newton<T> newton_;
  Vector<T> change_;
  Vector<T> next_;
  Vector<T> still_;
  Vector<T> gradient_;
};

static_assert(Integrator<BackwardEuler<float>>);

}  // namespace supple
