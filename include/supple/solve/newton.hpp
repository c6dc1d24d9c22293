#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <limits>
#include <utility>

#include "supple/core/error.hpp"
#include "supple/core/types.hpp"

namespace supple {

/// An energy to minimise. `linearize` and `solve` refer to the state that was evaluated last.
template <class O>
concept Objective = requires(O objective, const typename O::State& state, typename O::State& next,
                             Vector<typename O::Scalar>& vector, bool afresh) {
  { objective.evaluate(state, vector) } -> std::same_as<double>;  // the energy; writes its gradient
  objective.linearize(afresh);             // a positive definite Hessian; unless afresh, slow terms may be reused
  objective.solve(vector);                 // multiplies by that Hessian's inverse, in place
  objective.retract(state, vector, next);  // the state one step away
};

/// Lengths are in the units of a step.
struct NewtonOptions {
  int max_iterations = 100;
  double tolerance = 1e-6;  ///< Stops when no entry of the next step would exceed this.
  double max_step = std::numeric_limits<double>::infinity();
  int refresh_interval = 1;                                           ///< Iterations between linearising afresh.
  double refresh_distance = std::numeric_limits<double>::infinity();  ///< Or sooner, once the steps add up to this.
  bool secants = false;  ///< Improves an inexact Hessian from the last few gradients, by L-BFGS.
};

struct SolveReport {
  int iterations = 0;
  int evaluations = 0;
  bool converged = false;  ///< Within tolerance, or as near as rounding lets the energy show.
  double energy = 0;
};

/// Newton's method with a backtracking line search. It keeps its buffers, so that later solves do not allocate.
template <Real T, std::copyable State = Vector<T>>
class Newton {
 public:
  /// Moves `state` downhill, and leaves the objective evaluated there. At least one step is tried, however short, so
  /// that small forces add up over time. Throws if the energy is not finite at the start.
  template <Objective O>
  SolveReport minimize(O& objective, State& state, const NewtonOptions& options) {
    SolveReport report{.evaluations = 1, .energy = objective.evaluate(state, gradient_)};
    detail::require(std::isfinite(report.energy) && gradient_.allFinite(), "the energy or its gradient is not finite");
    secant_count_ = 0;
    for (double travelled = 0; report.iterations < options.max_iterations; ++report.iterations) {
      // A Hessian from far away may be much too stiff, and its short steps would pass for convergence.
      const bool stale = travelled > options.refresh_distance;
      const bool afresh = stale || report.iterations % options.refresh_interval == 0;
      secant_count_ = stale ? 0 : secant_count_;
      travelled = afresh ? 0 : travelled;
      objective.linearize(afresh);
      find_direction(objective);
      const double length = direction_.size() == 0 ? 0 : direction_.cwiseAbs().maxCoeff();
      detail::require(std::isfinite(length), "the Newton step is not finite");
      report.converged = length == 0 || (length < options.tolerance && report.iterations > 0);
      if (report.converged) {
        break;
      }
      if (search(objective, state, std::min(1.0, options.max_step / length), options.tolerance / length, report)) {
        if (options.secants) {
          remember_secant();
        }
        travelled += step_.cwiseAbs().maxCoeff();
        std::swap(state, trial_);
        gradient_.swap(trial_gradient_);
        continue;
      }
      objective.evaluate(state, gradient_);
      ++report.evaluations;
      report.converged = std::exchange(secant_count_, 0) == 0;
      if (report.converged) {
        break;
      }
    }
    return report;
  }

 private:
  struct Secant {
    Vector<T> step;
    Vector<T> change;  ///< Of the gradient.
    T curvature = 0;
    T share = 0;
  };

  static constexpr int memory = 8;

  /// The two-loop recursion (Nocedal 1980) around the objective's own Hessian.
  template <Objective O>
  void find_direction(O& objective) {
    direction_ = -gradient_;
    const int first = std::max(0, secant_count_ - memory);
    for (int k = secant_count_ - 1; k >= first; --k) {
      Secant& secant = detail::at(secants_, k % memory);
      secant.share = secant.step.dot(direction_) / secant.curvature;
      direction_ -= secant.share * secant.change;
    }
    objective.solve(direction_);
    for (int k = first; k < secant_count_; ++k) {
      const Secant& secant = detail::at(secants_, k % memory);
      direction_ += (secant.share - secant.change.dot(direction_) / secant.curvature) * secant.step;
    }
  }

  void remember_secant() {
    for (Secant& secant : secants_) {
      secant.step.resize(step_.size());
      secant.change.resize(step_.size());
    }
    const T curvature = step_.dot(trial_gradient_ - gradient_);
    if (curvature > -step_.dot(gradient_) / 100) {
      Secant& secant = detail::at(secants_, secant_count_++ % memory);
      secant.step = step_;
      secant.change = trial_gradient_ - gradient_;
      secant.curvature = curvature;
    }
  }

  /// Looks for a lower state, from `scale` times the direction down to `least` times it.
  template <Objective O>
  bool search(O& objective, const State& state, double scale, double least, SolveReport& report) {
    const double slope = gradient_.dot(direction_);
    const double noise = 100 * std::numeric_limits<T>::epsilon() * std::abs(report.energy);
    for (int attempt = 0; attempt < 30 && slope < 0; ++attempt) {
      step_ = static_cast<T>(scale) * direction_;
      objective.retract(state, step_, trial_);
      const double rise = objective.evaluate(trial_, trial_gradient_) - report.energy;
      const double new_slope = trial_gradient_.dot(direction_);
      ++report.evaluations;
      const bool finite = std::isfinite(rise) && std::isfinite(new_slope);
      // Armijo's test; or, where rounding hides the fall, the same test on the slope (Hager and Zhang 2005).
      if (finite && (rise <= 1e-4 * scale * slope || (rise <= noise && new_slope < -0.8 * slope))) {
        report.energy += rise;
        return true;
      }
      if (scale < least) {
        break;
      }
      scale *= finite ? std::clamp(0.5 * scale * slope / (scale * slope - rise), 0.1, 0.5) : 0.1;
    }
    return false;
  }

  State trial_;
  Vector<T> gradient_;
  Vector<T> trial_gradient_;
  Vector<T> direction_;
  Vector<T> step_;
  std::array<Secant, memory> secants_;
  int secant_count_ = 0;
};

}  // namespace supple
