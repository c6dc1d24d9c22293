#pragma once

#include <cmath>
#include <span>
#include <utility>

#include "supple/potential/body_energy.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE BodyEnergy<T, Dim>::BodyEnergy(Policies<T, Dim>& policies, const ContactOptions& contact)
    : subspace_(policies.subspace),
      colliders_(std::move(policies.colliders), body(), subspace_->size(), contact.friction),
      correction_(std::move(policies.correction)),
      traits_(correction_->traits()),
      contact_(body(), contact, correction_->cushion(), traits_.dents_every_collider),
      friction_(body(), contact),
      potentials_(std::move(policies.potentials)),
      loads_(body()),
      multipliers_(body(), contact),
      viscosity_(body(), policies.rule),
      shape_(body().vertex_count()),
      slope_(body().vertex_count()) {}

template <Real T, int Dim>
SUPPLE_INLINE void BodyEnergy<T, Dim>::displacements(std::span<const int> vertices, Points<T, Dim>& result) const {
  correction_->displace(shape_.coordinates, vertices, result);
  correction_->add_field(shape_.state, vertices, result);
  for (const int vertex : shape_.dented.items()) {
    add_point(result, vertex, point(shape_.dent, vertex));
  }
  for (const Touch<T, Dim>& touch : touches().list) {
    add_point(result, touch.vertex, touch.give);
  }
  correction_->add_dent(vertices, result);
}

template <Real T, int Dim>
SUPPLE_INLINE Wrench<double, Dim> BodyEnergy<T, Dim>::wrench(Index collider, const Vector<double, Dim>& centre) const {
  Wrench<double, Dim> sum;
  const auto add = [&](const RigidMotion<Dim>& frame, const Tensor<double, Dim, 1>& place,
                       const Tensor<double, Dim, 1>& force) {
    sum.force += to_matrix(frame.rotation * force);
    sum.torque += to_matrix(torque_of(outer(frame.rotation * force, frame * place - to_tensor<double>(centre))));
  };
  for (const auto& [number, origin, part] : reactions_) {
    if (number == collider) {
      add(frames().to_world[0], widened(origin), widened(part.force));
      sum.torque += to_matrix(frames().to_world[0].turned_axis(widened(part.torque)));
    }
  }
  for (const Touches<T, Dim>* const kind : {&touches(), &friction().touches()}) {
    for (const Touch<T, Dim>& touch : kind->list) {
      if (touch.collider == collider) {
        add(frames().world(touch.vertex), touch.precise_place(), widened(touch.force) * -1.0);
      }
    }
  }
  return sum;
}

template <Real T, int Dim>
SUPPLE_INLINE auto BodyEnergy<T, Dim>::sum_terms(const Vector<T>& q) -> Sums {
  place(q);
  slope_.state.setZero(q.size());
  slope_.coordinates.setZero(q.size());
  for (const int vertex : shape_.placed.items()) {
    set_point(slope_.smooth, vertex, Vector<T, Dim>::Zero());
    set_point(slope_.dent, vertex, Vector<T, Dim>::Zero());
  }
  Sums sums;
  const auto add = [&](double energy) {
    sums.all += energy;
    sums.magnitude += std::abs(energy);
    return energy;
  };
  add(contact_.evaluate(shape_, slope_));
  add(friction_.evaluate(shape_, slope_));
  sums.strain = add(potentials_[0]->evaluate(shape_, slope_));
  add(loads_.evaluate(shape_, slope_));
  for (auto& potential : potentials().subspan(1)) {
    add(potential->evaluate(shape_, slope_));
  }

  correction_->pull_back(shape_.coordinates, shape_.placed.items(), slope_.smooth, slope_.coordinates);
  slope_.state += slope_.coordinates;
  reactions_.clear();
  correction_->pull_back_dents(colliders_.list(), shape_, slope_, reactions_);
  if (viscosity_.is_active()) {
    show_to_viscosity(q);
    add(viscosity_.evaluate(shape_.frames.carried));
    if (subspace_->traits().posed) {
      subspace_->pull_back_unposed(q, viscosity_.vertices(), viscosity_.loads(), slope_.state);
    } else {
      correction_->pull_back(q, viscosity_.vertices(), viscosity_.loads(), slope_.state);
    }
  }
  return sums;
}

template <Real T, int Dim>
SUPPLE_INLINE void BodyEnergy<T, Dim>::add_hessians(bool abrupt, CoupledHessian<T, Dim>& hessian) {
  if (abrupt) {
    if (!traits_.field) {
      contact_.linearize(shape_, hessian);
    }
    friction_.linearize(shape_, hessian);
    loads_.linearize(shape_, hessian);
    correction_->linearize(colliders_.list(), hessian);
  }
  for (auto& potential : potentials_) {
    if (potential->abrupt() == abrupt) {
      potential->linearize(shape_, hessian);
    }
  }
  if (!abrupt && viscosity_.is_active()) {
    viscosity_.linearize(hessian);
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void BodyEnergy<T, Dim>::place(const Vector<T>& q) {
  ErasedColliders<T, Dim>& colliders = colliders_.list();
  shape_.reset(q);
  colliders_.find_near(*subspace_, shape_);
  correction_->press_dents(colliders, friction_.grips(), shape_);
  contact_.mark(shape_);
  friction_.mark(shape_);
  loads_.mark(shape_);
  for (auto& potential : potentials_) {
    potential->mark(shape_);
  }
  correction_->displace(shape_.coordinates, shape_.placed.items(), shape_.smooth);
  correction_->press_field(colliders, shape_);
  if (traits_.contact) {
    correction_->resolve(shape_, colliders,
                         {contact_.stiffness(), friction_.grips(), friction_.play(), multipliers_.augmentation()},
                         contact_.touches(), friction_.touches());
  } else {
    contact_.detect(shape_, colliders, multipliers_.augmentation());
    friction_.detect(shape_);
  }
}

SUPPLE_FOR_SPACES(CLASS, BodyEnergy)

}  // namespace supple::detail
