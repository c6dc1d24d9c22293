#pragma once

#include <memory>

#include "supple/collider/any_collider.hpp"
#include "supple/world/rigid_figure.hpp"

namespace supple::detail::world {

template <Real T, int Dim>
[[nodiscard]] std::shared_ptr<const RigidShape<Dim>> shape_of(const AnyCollider<T, Dim>& collider) {
  Box<double, Dim> bounds;
  try {
    bounds = collider.bounds().template cast<double>();
  } catch (const Error&) {
    bounds.setEmpty();  // It has none, like a plane.
  }
  const RoundedBox<T, Dim>* box = collider.template as<Capsule<T, Dim>>();
  box = box != nullptr ? box : collider.template as<RoundedBox<T, Dim>>();
  const bool ball = collider.template as<Sphere<T, Dim>>() != nullptr;
  return std::make_shared<const RigidShape<Dim>>(
      [collider](const Vector<double, Dim>& point) { return collider.query(point); }, bounds,
      ball ? bounds.max()(0) : (box != nullptr ? box->rounding() : -1));
}

}  // namespace supple::detail::world
