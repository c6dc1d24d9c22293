#pragma once

#include "supple/contact/multiscale/axes.hpp"
#include "supple/core/rigid_motion.hpp"

namespace supple::detail::world {

template <int Dim>
inline constexpr int freedoms = turns<Dim> + Dim;

/// A small rigid motion, or a wrench: first the turn or the torque, and then the shift or the force.
template <int Dim>
using Screw = Tensor<double, freedoms<Dim>, 1>;

/// How a point moves with each entry of a `Screw`.
template <int Dim>
using Lever = Tensor<double, Dim, freedoms<Dim>>;

template <int Dim>
[[nodiscard]] Screw<Dim> screw(const Tensor<double, turns<Dim>, 1>& turn, const Tensor<double, Dim, 1>& shift) {
  return Screw<Dim>::of([&](int k) { return k < turns<Dim> ? turn[k] : shift[k - turns<Dim>]; });
}

template <int Dim>
[[nodiscard]] Tensor<double, turns<Dim>, 1> angular(const Screw<Dim>& whole) {
  return read<turns<Dim>>(whole.parts.data());
}

template <int Dim>
[[nodiscard]] Tensor<double, Dim, 1> linear(const Screw<Dim>& whole) {
  return read<Dim>(whole.parts.data() + turns<Dim>);
}

/// From a program's two vectors, which an error calls `name`.
template <Real T, int Dim>
[[nodiscard]] Screw<Dim> finite_screw(const Axial<T, Dim>& turn, const Vector<T, Dim>& shift, const char* name) {
  require(std::isfinite(turn.squaredNorm() + shift.squaredNorm()), "the ", name, " is not finite");
  return screw<Dim>(widened(turn), widened(shift));
}

/// The turn, in the world's axes, and the shift that take one pose to another.
template <int Dim>
[[nodiscard]] Screw<Dim> way_between(const RigidMotion<Dim>& from, const RigidMotion<Dim>& to) {
  return screw<Dim>(torque_of(logarithm(to.rotation * from.rotation.transpose())) * 0.5, to.shift - from.shift);
}

/// A pose that has gone such a way.
template <int Dim>
[[nodiscard]] RigidMotion<Dim> moved_by(const RigidMotion<Dim>& pose, const Screw<Dim>& way) {
  return {RigidMotion<Dim>::turn(angular<Dim>(way)).rotation * pose.rotation, pose.shift + linear<Dim>(way)};
}

/// Of a force at the end of an arm.
template <int Dim>
[[nodiscard]] Screw<Dim> wrench_of(const Tensor<double, Dim, 1>& force, const Tensor<double, Dim, 1>& arm) {
  return screw<Dim>(torque_of(outer(force, arm)), force);
}

/// A wrench about the origin, about `pivot` instead.
template <int Dim>
[[nodiscard]] Screw<Dim> about(const Screw<Dim>& wrench, const Tensor<double, Dim, 1>& pivot) {
  return screw<Dim>(angular<Dim>(wrench) - torque_of(outer(linear<Dim>(wrench), pivot)), linear<Dim>(wrench));
}

template <int Dim>
[[nodiscard]] Lever<Dim> lever_of(const Tensor<double, Dim, 1>& arm) {
  return Lever<Dim>::of([&](int k) {
    const Screw<Dim> unit = Tensor<double, freedoms<Dim>>::identity()[k];
    return spin<Dim>(angular<Dim>(unit)) * arm + linear<Dim>(unit);
  });
}

}  // namespace supple::detail::world
