#pragma once

#include <algorithm>
#include <span>

#include "supple/collider/primitives.hpp"

namespace supple {

template <Real T, int Dim>
SUPPLE_INLINE void Plane<T, Dim>::query(std::span<const Vector<T, Dim>> points,
                                        std::span<Distance<T, Dim>> distances) const {
  std::ranges::transform(points, distances.begin(), [](const Vector<T, Dim>& point) {
    return Distance<T, Dim>{point.y(), Vector<T, Dim>::UnitY()};
  });
}

SUPPLE_FOR_SPACES(CLASS, Plane)

template <Real T, int Dim>
SUPPLE_INLINE void Sphere<T, Dim>::query(std::span<const Vector<T, Dim>> points,
                                         std::span<Distance<T, Dim>> distances) const {
  std::ranges::transform(points, distances.begin(), [this](const Vector<T, Dim>& point) {
    return Distance<T, Dim>{point.norm() - radius_, point.normalized()};
  });
}

SUPPLE_FOR_SPACES(CLASS, Sphere)

template <Real T, int Dim>
SUPPLE_INLINE RoundedBox<T, Dim>::RoundedBox(const Vector<T, Dim>& size, T radius) : size_(size), radius_(radius) {
  detail::require(size.allFinite() && size.minCoeff() > 0, "a box's sides must be positive and finite");
  detail::require(radius >= 0 && 2 * radius <= size.minCoeff(),
                  "a box's radius must lie between 0 and half its shortest side, but is ", radius);
}

template <Real T, int Dim>
SUPPLE_INLINE void RoundedBox<T, Dim>::save(Archive& archive) const {
  archive.put("collider.size", size_);
  archive.put("collider.rounding", Vector<double, 1>(radius_));
}

SUPPLE_FOR_SPACES(CLASS, RoundedBox)

}  // namespace supple
