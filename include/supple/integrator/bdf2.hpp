#pragma once

#include "supple/integrator/backward_euler.hpp"

namespace supple {

/// The backward differentiation formula of second order, which costs what backward Euler does and damps far less. For
/// a step h that is r times the one before, both y = q and y = v follow
///
///   y' = y + r^2 / (1 + 2 r) (y - y_before) + h (1 + r) / (1 + 2 r) dy'/dt
///
/// It is stable for r < 1 + sqrt(2) (Grigorieff 1983). Beyond that, and at the start, it takes a backward Euler step.
template <Real T, LinearSolver L = DefaultSolver>
class Bdf2 {
 public:
  using Scalar = T;
  using Solver = L;

  explicit Bdf2(const ImplicitOptions& options = {}) : euler_(options) {}

  [[nodiscard]] const ImplicitOptions& options() const { return euler_.options(); }

  template <Mechanics M>
  SolveReport step(M& system, Motion<T>& motion, T seconds) {
    if (seconds > T(2.4) * motion.last_seconds) {
      return euler_.step(system, motion, seconds);
    }
    const T ratio = seconds / motion.last_seconds;
    const T carry = ratio * ratio / (1 + 2 * ratio);
    state_ = motion.state + carry * motion.last_move;
    velocity_ = motion.velocity + carry * motion.last_kick;
    const SolveReport report =
        euler_.step_from(system, motion, state_, velocity_, seconds * (1 + ratio) / (1 + 2 * ratio));
    motion.last_seconds = seconds;
    return report;
  }

 private:
  BackwardEuler<T, L> euler_;
  Vector<T> state_;
  Vector<T> velocity_;
};

static_assert(Integrator<Bdf2<float>>);

}  // namespace supple
