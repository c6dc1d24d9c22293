#pragma once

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

SUPPLE_FOR_DIMENSIONS(CLASS, RigidColliders)

}  // namespace supple::detail
