#pragma once

#include <utility>

#include "supple/potential/viscosity.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE Viscosity<T, Dim>::Viscosity(const Body<T, Dim>& body, const Cubature<T>& rule, double time) {
  const bool own = body.material().viscosity > 0;
  if (!own && time == 0) {
    return;
  }
  time_ = own ? 0 : time;
  cells_ = {body, rule};
  field_ = loads_ = Points<T, Dim>::Zero(body.vertex_count(), Dim);
  for (const ElementPack<T, Dim>& pack : cells_.packs) {
    Cell& cell = states_.emplace_back();
    for (Index lane = 0; lane < pack_size<T>; ++lane) {
      simd::set(
          cell.time, lane,
          own ? body.material(at(pack.cells, lane)).viscosity / simd::get(pack.lame.mu, lane) : static_cast<T>(time));
    }
  }
}

template <Real T, int Dim>
[[gnu::flatten]] SUPPLE_INLINE void Viscosity<T, Dim>::take(const Vector<T>& q, const RigidMotion<Dim>& carried,
                                                            FunctionRef<void()> place, Snapshot& snapshot) {
  turn_ = CarriedTurn<T, Dim>(carried);
  if (snapshot.known && carried.is_identity() && snapshot.q == q) {
    return;
  }
  snapshot.known = false;
  place();
  snapshot.strains.resize(states_.size());
  for (Index k = 0; Square & own : snapshot.strains) {
    own = strain(at(cells_.packs, k++).gradient(field_));
  }
  snapshot.q = q;
  snapshot.known = carried.is_identity();
}

template <Real T, int Dim>
SUPPLE_INLINE void Viscosity<T, Dim>::begin(double seconds, const Vector<T>& q, const RigidMotion<Dim>& carried,
                                            FunctionRef<void()> place) {
  rate_ = static_cast<T>(1 / seconds);
  std::swap(last_, before_);
  take(q, carried, place, last_);
  for (Index k = 0; Cell & cell : states_) {
    cell.start = at(last_.strains, k++);
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void Viscosity<T, Dim>::look_back(double carry, const Vector<T>& q, const RigidMotion<Dim>& carried,
                                                FunctionRef<void()> place) {
  take(q, carried, place, before_);
  for (Index k = 0; Cell & cell : states_) {
    cell.start += (cell.start - at(before_.strains, k++)) * V(static_cast<T>(carry));
  }
}

template <Real T, int Dim>
SUPPLE_INLINE double Viscosity<T, Dim>::evaluate(const RigidMotion<Dim>& carried) {
  turn_ = CarriedTurn<T, Dim>(carried);
  parallel_for(std::ssize(states_), 96, [&](Index begin, Index end) SUPPLE_FLATTEN {
    for (Index k = begin; k < end; ++k) {
      const ElementPack<T, Dim>& pack = at(cells_.packs, k);
      Cell& cell = at(states_, k);
      const Square h = pack.gradient(field_);
      const Square change = strain(h) - cell.start;
      const Square stress = hooke(change, coefficients(pack));
      cell.slopes = turn_.deformation(h) * stress * pack.hats();
      cell.energy = simd::sum(inner(stress, change)) / 2;
    }
  });
  for (const int vertex : vertices()) {
    set_point(loads_, vertex, Vector<T, Dim>::Zero());
  }
  double energy = 0;
  for (Index k = 0; const Cell& cell : states_) {
    scatter(cell.slopes, at(cells_.packs, k++).corners, loads_);
    energy += cell.energy;
  }
  return energy;
}

template <Real T, int Dim>
SUPPLE_INLINE double Viscosity<T, Dim>::evaluate(const Shape<T, Dim>& shape, Slope<T, Dim>& slope) {
  for (const int vertex : vertices()) {
    set_point(field_, vertex, point(shape.smooth, vertex));
  }
  const double energy = evaluate(shape.frames.carried);
  for (const int vertex : vertices()) {
    add_point(slope.smooth, vertex, point(loads_, vertex));
  }
  return energy;
}

SUPPLE_FOR_SPACES(CLASS, Viscosity)

}  // namespace supple::detail
