#pragma once

#include <functional>
#include <numeric>

#include "supple/potential/rigid_colliders.hpp"

namespace supple::detail {

template <int Dim>
SUPPLE_INLINE void RigidColliders<Dim>::remove_collider(Index number) {
  std::erase_if(members_, [&](const Member& member) { return member.collider == number; });
  for (Member& member : members_) {
    member.collider -= member.collider > number ? 1 : 0;
  }
}

template <int Dim>
SUPPLE_INLINE void RigidColliders<Dim>::restrict(const Vector<T>& state, const Vector<T>& change,
                                                 Vector<T>& step) const {
  for (Index k = 0; k < count(); ++k) {
    frame(state, k).restrict(change.data() + place(k), &step(tangent(step, k)));
  }
}

template <int Dim>
SUPPLE_INLINE void RigidColliders<Dim>::retract(const Vector<T>& state, const Vector<T>& step,
                                                Vector<T>& result) const {
  for (Index k = 0; k < count(); ++k) {
    frame(state, k).retract(step.data() + tangent(step, k), &result(place(k)));
  }
}

template <int Dim>
SUPPLE_INLINE double RigidColliders<Dim>::evaluate(const Vector<T>& state,
                                                   FunctionRef<Wrench<T, Dim>(Index, const Vector<T, Dim>&)> wrench,
                                                   Vector<T>& gradient) const {
  double inertia = 0;
  for (Index k = 0; k < count(); ++k) {
    inertia +=
        evaluate(state, k, wrench(collider(k), to_matrix(frame(state, k).shift())), &gradient(tangent(gradient, k)));
  }
  return inertia;
}

template <int Dim>
SUPPLE_INLINE double RigidColliders<Dim>::evaluate(const Vector<T>& state, Index k, const Wrench<T, Dim>& wrench,
                                                   T* gradient) const {
  const Member& member = at(members_, k);
  const Frame now = frame(state, k);
  Coordinates offset{};
  if (weight_ > 0) {
    offset = read<Frame::coordinates>(state.data() + place(k)) -
             read<Frame::coordinates>(target_.data() + k * Frame::coordinates);
  }
  const Coordinates pull = momentum(member, offset) * weight_;
  now.restrict(pull.parts.data(), gradient);
  for (int i = 0; i < turns<Dim>; ++i) {
    gradient[i] -= now.angle() * wrench.torque(i);
  }
  for (int axis = 0; axis < Dim; ++axis) {
    gradient[turns<Dim> + axis] -= wrench.force(axis) + member.mass * gravity_[axis];
  }
  return inner(pull, offset) / 2;
}

template <int Dim>
SUPPLE_INLINE double RigidColliders<Dim>::gravitational_energy(const Vector<T>& state) const {
  double energy = 0;
  for (Index k = 0; const Member& member : members_) {
    energy -= member.mass * inner(gravity_, frame(state, k++).shift());
  }
  return energy;
}

template <int Dim>
SUPPLE_INLINE double RigidColliders<Dim>::kinetic_energy(const Vector<T>& velocity) const {
  double energy = 0;
  for (Index k = 0; const Member& member : members_) {
    const Coordinates rates = read<Frame::coordinates>(velocity.data() + place(k++));
    energy += inner(momentum(member, rates), rates) / 2;
  }
  return energy;
}

template <int Dim>
SUPPLE_INLINE double RigidColliders<Dim>::mass() const {
  return std::transform_reduce(members_.begin(), members_.end(), 0.0, std::plus<>(),
                               [](const Member& member) { return member.mass; });
}

SUPPLE_FOR_DIMENSIONS(CLASS, RigidColliders)

}  // namespace supple::detail
