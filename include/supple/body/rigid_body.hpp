#pragma once

#include "supple/core/hide_macros.inc"

#include "supple/core/tensor.hpp"
#include "supple/geometry/mesh.hpp"

namespace supple {

/// The mass of a collider that is itself simulated, in the collider's own frame.
template <Real T, int Dim>
struct RigidBody {
  T mass = 1;                                      ///< kg
  Vector<T, Dim> centre = Vector<T, Dim>::Zero();  ///< Of mass.

  /// The mean of r r^T about the centre, in m^2. The inertia tensor is mass (tr(spread) I - spread).
  Matrix<T, Dim> spread = Matrix<T, Dim>::Zero();
};

/// A solid ball, or a disc in 2D, about the collider's origin.
template <Real T, int Dim>
[[nodiscard]] RigidBody<T, Dim> rigid_ball(T mass, T radius) {
  return {mass, Vector<T, Dim>::Zero(), to_matrix(Tensor<T, Dim>::identity() * (radius * radius / (Dim + 2)))};
}

/// The solid that a closed surface bounds, as a sum of simplices from one vertex. With corners p and their sum s, a
/// simplex of volume V has the second moment V (sum p p^T + s s^T) / ((Dim + 1) (Dim + 2)).
template <Real T, int Dim>
[[nodiscard]] RigidBody<T, Dim> rigid_body(const SurfaceMesh<T, Dim>& surface, T density);

}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/body/rigid_body.ipp"
#endif

#include "supple/core/restore_macros.inc"
