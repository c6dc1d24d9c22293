#pragma once

#include "supple/potential/mass_terms.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE MassTerms<T, Dim>::MassTerms(const ErasedSubspace<T, Dim>& subspace)
    : mass_(subspace.body().masses().template cast<double>().sum()),
      target_(Vector<double>::Zero(subspace.size())),
      load_(target_) {
  const Body<T, Dim>& body = subspace.body();
  const Indices vertices = all_vertices(body);
  const Vector<T> rest = Vector<T>::Zero(subspace.size());
  for (int axis = 0; axis < Dim; ++axis) {
    Vector<T> load = rest;
    Points<T, Dim> weights = Points<T, Dim>::Zero(body.vertex_count(), Dim);
    weights.col(axis) = body.masses();
    subspace.pull_back(rest, vertices, weights, load);
    at(unit_loads_, axis) = load.template cast<double>();
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void MassTerms<T, Dim>::aim(const Vector<double>& target, double weight) {
  target_ = target.head(target_.size());
  weight_ = weight;
}

template <Real T, int Dim>
SUPPLE_INLINE void MassTerms<T, Dim>::set_gravity(const Tensor<double, Dim, 1>& acceleration) {
  acceleration_ = norm(acceleration);
  load_.setZero();
  for (int axis = 0; axis < Dim; ++axis) {
    load_ += acceleration[axis] * at(unit_loads_, axis);
  }
}

template <Real T, int Dim>
SUPPLE_INLINE auto MassTerms<T, Dim>::evaluate(FloatingSpace<T, Dim>& space, const Vector<double>& state,
                                               Vector<double>& slope) -> Value {
  offset_ = state.head(target_.size()) - target_;
  space.momentum(offset_, slope);
  const Value value{weight_ * offset_.dot(slope) / 2, -load_.dot(state.head(target_.size()))};
  slope = weight_ * slope - load_;
  return value;
}

SUPPLE_FOR_SPACES(CLASS, MassTerms)

}  // namespace supple::detail
