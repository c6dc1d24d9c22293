#pragma once

#include <span>

#include "supple/subspace/full_space.hpp"

namespace supple {

template <Real T, int Dim>
SUPPLE_INLINE void FullSpace<T, Dim>::displace(const Vector<T>& q, std::span<const int> vertices,
                                               Points<T, Dim>& displacements) {
  for (const int vertex : vertices) {
    detail::set_point(displacements, vertex, detail::point<Dim>(q, vertex));
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void FullSpace<T, Dim>::pull_back(const Vector<T>& /*q*/, std::span<const int> vertices,
                                                const Points<T, Dim>& values, Vector<T>& sum) {
  for (const int vertex : vertices) {
    detail::add_point<Dim>(sum, vertex, detail::point(values, vertex));
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void FullSpace<T, Dim>::restrict(const Vector<T>& /*q*/, const Vector<T>& slope,
                                               Vector<T>& result) const {
  result = slope;
  for (const int vertex : body_.pinned()) {
    detail::set_point<Dim>(result, vertex, Vector<T, Dim>::Zero());
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void FullSpace<T, Dim>::drive(std::span<const Pose<T, Dim>> pins, Vector<T>& q) const {
  for (std::size_t group = 0; group < pins.size(); ++group) {
    for (const int vertex : body_.pin_groups()[group]) {
      const Vector<T, Dim> rest = detail::point(body_.rest(), vertex);
      detail::set_point<Dim>(q, vertex, pins[group] * rest - rest);
    }
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void FullSpace<T, Dim>::momentum(const Vector<T>& velocity, Vector<T>& result) const {
  result.resize(size());
  for (Index k = 0; k < size(); ++k) {
    result(k) = body_.masses()(k / Dim) * velocity(k);
  }
}

SUPPLE_FOR_SPACES(CLASS, FullSpace)

}  // namespace supple
