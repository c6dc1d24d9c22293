#pragma once

#include "supple/integrator/concept.hpp"

namespace supple::detail {

/// A system in double, as an integrator of scalar T sees it. Its frames must be fixed to the world.
template <Real T, Dissipative Precise>
class RoundedMechanics : public Precise {
 public:
  using Scalar = T;
  using State = Vector<T>;
  using Precise::Precise;

  [[nodiscard]] T scale() const { return static_cast<T>(Precise::scale()); }

  double evaluate(const State& state, Vector<T>& gradient) {
    const double energy = Precise::evaluate(widen(state, first_), tangent_);
    gradient = tangent_.cast<T>();
    return energy;
  }

  void solve(Vector<T>& vector) {
    Precise::solve(widen(vector, tangent_));
    vector = tangent_.cast<T>();
  }

  void retract(const State& state, const Vector<T>& step, State& result) {
    Precise::retract(widen(state, first_), widen(step, tangent_), result_);
    result = result_.cast<T>();
  }

  void predict(const State& state, const State& change, State& result) {
    Precise::predict(widen(state, first_), widen(change, second_), result_);
    result = result_.cast<T>();
  }

  void set_inertia(const State& target, T weight) { Precise::set_inertia(widen(target, first_), weight); }

  void begin_step(const Motion<T>& motion, const StepFormula& formula) {
    convert(motion, motion_);
    Precise::begin_step(motion_, formula);
  }

  [[nodiscard]] double kinetic_energy(const Vector<T>& velocity) {
    return Precise::kinetic_energy(widen(velocity, first_));
  }

 private:
  static Vector<double>& widen(const Vector<T>& vector, Vector<double>& buffer) {
    return buffer = vector.template cast<double>();
  }

  Vector<double> first_;
  Vector<double> second_;
  Vector<double> result_;
  Vector<double> tangent_;
  Motion<double> motion_;
};

}  // namespace supple::detail
