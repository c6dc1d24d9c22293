#pragma once

#include <algorithm>

#include "supple/potential/loads.hpp"

namespace supple {

template <Real T, int Dim>
SUPPLE_INLINE void Loads<T, Dim>::set_force(int vertex, const Vector<T, Dim>& force) {
  detail::require(force.allFinite(), "the force on vertex ", vertex, " is not finite");
  at_vertex(vertex).force = force;
}

template <Real T, int Dim>
SUPPLE_INLINE void Loads<T, Dim>::set_spring(int vertex, const Vector<T, Dim>& target, T stiffness) {
  detail::require(target.allFinite(), "the target of vertex ", vertex, " is not finite");
  detail::require_non_negative(stiffness, "a spring's stiffness");
  Load& load = at_vertex(vertex);
  load.goal = target - detail::point(body_.rest(), vertex);
  load.stiffness = stiffness;
}

template <Real T, int Dim>
SUPPLE_INLINE void Loads<T, Dim>::mark(Shape<T, Dim>& shape) const {
  for (const auto& entry : loads_) {
    shape.placed.insert({&entry.first, 1});
  }
}

template <Real T, int Dim>
SUPPLE_INLINE double Loads<T, Dim>::evaluate(const Shape<T, Dim>& shape, Slope<T, Dim>& slope) const {
  double energy = 0;
  for (const auto& [vertex, load] : loads_) {
    const Pull pull = pull_at(shape, vertex, load);
    energy += pull.energy;
    slope.add_force(vertex, detail::rounded<T>(shape.frames.world(vertex).rotation.transpose() * pull.force));
  }
  return energy;
}

template <Real T, int Dim>
SUPPLE_INLINE double Loads<T, Dim>::total(const Shape<T, Dim>& shape) const {
  double sum = 0;
  for (const auto& [vertex, load] : loads_) {
    sum += std::max<double>(load.force.norm(), detail::norm(pull_at(shape, vertex, load).force));
  }
  return sum;
}

template <Real T, int Dim>
SUPPLE_INLINE auto Loads<T, Dim>::at_vertex(int vertex) -> Load& {
  detail::require(vertex >= 0 && vertex < body_.vertex_count(), "a load names vertex ", vertex, ", but there are ",
                  body_.vertex_count());
  return loads_[vertex];
}

SUPPLE_FOR_SPACES(CLASS, Loads)

}  // namespace supple
