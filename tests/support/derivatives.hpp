#pragma once

#include <doctest/doctest.h>

#include <cmath>
#include <functional>

#include "supple/core/random.hpp"
#include "supple/core/rigid.hpp"

namespace supple::test {

/// Checks a derivative against central differences of `value`, a function of one variable, at zero. A derivative of
/// zero fails, because it would pass too easily.
inline void check_derivative(const std::function<double(double)>& value, double derivative, double step = 1e-6,
                             double tolerance = 1e-6) {
  const double difference = (value(step) - value(-step)) / (2 * step);
  CHECK(derivative != 0);
  CHECK(std::abs(difference - derivative) <= tolerance * std::abs(derivative));
}

/// The same along several random directions.
inline void check_gradient(const std::function<double(const Vector<double>&)>& value, const Vector<double>& at,
                           const Vector<double>& gradient, double step = 1e-6, double tolerance = 1e-6) {
  Random random(5);
  for (int trial = 0; trial < 4; ++trial) {
    const Vector<double> direction = random.normal<double>(at.size(), 1);
    check_derivative([&](double t) { return value(at + t * direction); }, gradient.dot(direction), step, tolerance);
  }
}

/// Checks the gradient of a simulator's energy at a state, within the tangent space.
template <class Energy>
void check_energy_gradient(Energy& energy, const Vector<double>& state, double step, double tolerance = 1e-6) {
  Vector<double> gradient;
  Vector<double> unused;
  Vector<double> moved;
  energy.evaluate(state, gradient);
  const auto value = [&](const Vector<double>& tangent) {
    Vector<double> change = Vector<double>::Zero(state.size());
    change.head(tangent.size()) = tangent;
    energy.predict(state, change, moved);
    return energy.evaluate(moved, unused);
  };
  check_gradient(value, Vector<double>::Zero(gradient.size()), gradient, step, tolerance);
}

/// Checks the wrench on a collider against the energy's derivatives by that collider's pose.
template <class Energy>
void check_wrench(Energy& energy, const Vector<double>& state, Index number, double step, double tolerance = 1e-6) {
  constexpr int dim = Energy::dim;
  auto& collider = detail::at(energy.colliders().all(), number);
  const Pose<double, dim> pose = collider.pose();
  Vector<double> unused;
  energy.evaluate(state, unused);
  const Wrench<double, dim> wrench = energy.wrench(number, Vector<double, dim>::Zero());
  Vector<double> gradient(dim + turns<dim>);
  gradient << -wrench.force, -wrench.torque;
  const auto value = [&](const Vector<double>& twist) {
    Pose<double, dim> motion = Pose<double, dim>::Identity();
    motion.linear() += to_matrix(detail::spin<dim>(detail::read<turns<dim>>(twist.data() + dim)));
    motion.translation() = Vector<double, dim>(twist.data());
    collider.move_to(motion * pose);
    return energy.evaluate(state, unused);
  };
  check_gradient(value, Vector<double>::Zero(gradient.size()), gradient, step, tolerance);
  collider.move_to(pose);
}

}  // namespace supple::test
