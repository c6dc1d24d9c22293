#pragma once

#include <concepts>
#include <string>
#include <utility>

#include "scenes.hpp"

/// Puts a method through every scene, with one line of methods.cpp.
namespace supple::bench {

/// Passes an integrator's calls on to a system, and adds up their times.
template <Mechanics M>
struct Clocked {
  using Scalar = typename M::Scalar;
  using State = Vector<Scalar>;

  M& system;
  Phases& phases;

  double evaluate(const State& state, State& gradient) {
    const Stopwatch watch{phases.forces};
    return system.evaluate(state, gradient);
  }

  void linearize(bool afresh) {
    const Stopwatch watch{phases.hessian};
    system.linearize(afresh);
  }

  void solve(State& vector) { system.solve(vector); }
  void retract(const State& state, const State& step, State& result) { system.retract(state, step, result); }
  void set_inertia(const State& target, Scalar weight) { system.set_inertia(target, weight); }
  void predict(const State& state, const State& change, State& result) { system.predict(state, change, result); }
  Scalar scale() { return system.scale(); }
  bool has_dent() { return system.has_dent(); }
  detail::Balance balance() { return system.balance(); }
  detail::Renewal renew(double tolerance) { return system.renew(tolerance); }
  void begin_step(const Motion<Scalar>& motion, const detail::StepFormula& formula) {
    system.begin_step(motion, formula);
  }
  double usual_residual() { return system.usual_residual(); }
  bool is_carried() { return system.is_carried(); }
  double kinetic_energy(const State& velocity) { return system.kinetic_energy(velocity); }
};

template <Integrator I>
struct ClockedIntegrator {
  using Scalar = typename I::Scalar;
  static constexpr bool steps_in_double = requires { requires I::steps_in_double; };

  I integrator;

  template <Mechanics M>
  SolveReport step(M& system, Motion<typename M::Scalar>& motion, typename M::Scalar seconds) {
    const Stopwatch watch{integrator_phases.integrator};
    Clocked<M> clocked{system, integrator_phases};
    return integrator.step(clocked, motion, seconds);
  }
};

/// `train`, with the stage's handles and star where the method takes those.
template <class Method>
[[nodiscard]] Method trained(const Stage& stage, const TrainOptions& options) {
  using Collider = typename Method::ColliderType;
  const Collider star = [&] {
    if constexpr (DescribedCollider<Collider>) {
      return Collider(stage.star, descriptor_radius(stage.handles));
    } else if constexpr (std::constructible_from<Collider, decltype(stage.star)>) {
      return Collider(stage.star);
    } else {
      return Collider(GridSdf(stage.star));
    }
  }();
  if constexpr (std::same_as<typename Method::SubspaceType, Bgbc<float, 3>>) {
    return train<Method>(stage.handles, star, options);
  } else {
    return train<Method>(stage.handles.body(), star, options);
  }
}

/// Defining one adds the figures step/SCENE/`name`. A method that `train` cannot make brings its own `make`.
template <class Method>
  requires std::same_as<typename Method::Scalar, float> && (Method::dim == 3)
struct Entry {
  explicit Entry(const std::string& name, const EntryOptions& options = {}) : Entry(name, options, trained<Method>) {}

  Entry(const std::string& name, const EntryOptions& options, Method (*make)(const Stage&, const TrainOptions&)) {
    enter(name, options, [make](const Stage& stage, const TrainOptions& training) {
      Method simulator = make(stage, training);
      const ClockedIntegrator<typename Method::IntegratorType> clocked{simulator.integrator()};
      Model model = std::move(simulator);
      model.set_integrator(clocked);
      return model;
    });
  }
};

}  // namespace supple::bench
