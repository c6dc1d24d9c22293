#pragma once

#include <vector>

#include "supple/core/thread_scratch.hpp"
#include "supple/simulator/loose_body.hpp"

namespace supple::detail {

template <Real T, int Dim>
void require_rigid_motions(const FloatingSpace<T, Dim>& space) {
  require(!space.layout().pieces().empty(), "the subspace cannot show every rigid motion of the body");
}

template <Real T, int Dim>
SUPPLE_INLINE void require_loose(const FloatingSpace<T, Dim>& space) {
  require(space.subspace().body().pinned().empty(), "the body is pinned: move its pins instead");
  require_rigid_motions(space);
}

SUPPLE_FOR_SPACES(FUNCTION, require_loose)

template <Real T, int Dim>
SUPPLE_INLINE void write_whole_field(const FloatingSpace<T, Dim>& space,
                                     const typename FloatingSpace<T, Dim>::Field& field, const Vector<double>& state,
                                     Vector<double>& result) {
  thread_local decltype(auto) fields = thread_scratch<std::vector<typename FloatingSpace<T, Dim>::Field>>();
  fields.assign(space.layout().pieces().size(), field);
  space.layout().add_fields(fields, state, result.setZero(space.size()));
}

SUPPLE_FOR_SPACES(FUNCTION, write_whole_field)

template <Real T, int Dim>
SUPPLE_INLINE Tensor<double, Dim, 1> centre_of_mass(const FloatingSpace<T, Dim>& space, const Vector<double>& state) {
  thread_local decltype(auto) moments = thread_scratch<std::vector<typename FloatingSpace<T, Dim>::Field>>();
  space.layout().find_moments(state, moments);
  Tensor<double, Dim, 1> sum{};
  double mass = 0;
  for (Index k = 0; const auto& piece : space.layout().pieces()) {
    sum += (piece.centre + at(moments, k++).constant) * piece.mass;
    mass += piece.mass;
  }
  return sum * (1 / mass);
}

SUPPLE_FOR_SPACES(FUNCTION, centre_of_mass)

template <Real T, int Dim>
SUPPLE_INLINE Tensor<double, Dim, 1> mean_velocity(const FloatingSpace<T, Dim>& space, const Vector<double>& velocity) {
  Tensor<double, Dim, 1> rest{};
  double mass = 0;
  for (const auto& piece : space.layout().pieces()) {
    rest += piece.centre * piece.mass;
    mass += piece.mass;
  }
  return centre_of_mass(space, velocity) - rest * (1 / mass);
}

SUPPLE_FOR_SPACES(FUNCTION, mean_velocity)

template <Real T, int Dim>
SUPPLE_INLINE Bulk<Dim> bulk_of(FloatingSpace<T, Dim> space, const Vector<double>& state,
                                const Vector<double>& velocity) {
  require_loose(space);
  const Tensor<double, Dim, 1> centre = centre_of_mass(space, state);
  Bulk<Dim> bulk{space.subspace().body().masses().template cast<double>().sum(), to_matrix(centre)};
  const auto mean = mean_velocity(space, velocity);
  bulk.velocity = to_matrix(mean);
  Vector<double> momentum;
  space.momentum(velocity.head(space.size()) - whole_field(space, {{}, mean}, state), momentum);
  for (int k = 0; k < turns<Dim>; ++k) {
    const auto turn = spin<Dim>(Tensor<double, turns<Dim>, 1>::of([&](int i) { return i == k ? 1.0 : 0.0; }));
    bulk.angular_momentum(k) = momentum.dot(whole_field(space, {turn, turn * centre * -1.0}, state));
  }
  return bulk;
}

SUPPLE_FOR_SPACES(FUNCTION, bulk_of)

}  // namespace supple::detail
