#pragma once

#include "supple/core/hide_macros.inc"

#include <cstdint>

#include "supple/core/types.hpp"

namespace supple {

/// A small part of the surface that presses on a collider. Vectors are in the world's frame, and act on the body.
template <Real T, int Dim>
struct ContactPoint {
  int collider = 0;
  std::int64_t id = 0;  ///< Among that collider's points. It stays the same from step to step.
  Vector<T, Dim> rest;  ///< Where it lies on the body at rest.
  Vector<T, Dim> place;
  Vector<T, Dim> normal;  ///< A unit vector, into the body.
  T area = 0;             ///< At rest, in m^2. In 2D it is a length.
  T pressure = 0;         ///< Pa
  Vector<T, Dim> shear;   ///< The traction of friction, in Pa.
  bool sticks = false;    ///< The shear is within Coulomb's limit.

  [[nodiscard]] Vector<T, Dim> force() const { return (normal * pressure + shear) * area; }  ///< N
};

/// What is read at some points of the surface, with a row for each. Vectors are in the world's frame.
template <Real T, int Dim>
struct SurfaceReading {
  Points<T, Dim> places;
  Vector<T> pressures;    ///< Pa
  Points<T, Dim> shears;  ///< On the body, in Pa.
};

}  // namespace supple

#include "supple/core/restore_macros.inc"
