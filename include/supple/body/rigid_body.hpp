#pragma once

#include "supple/core/hide_macros.inc"

#include <cmath>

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
[[nodiscard]] RigidBody<T, Dim> rigid_body(const SurfaceMesh<T, Dim>& surface, T density) {
  detail::require_positive(density, "the density");
  detail::require(surface.faces.rows() > 0, "the surface has no faces");
  detail::check_vertices(surface.vertices, surface.faces, "face");
  const auto place = [&](int vertex) {
    return Tensor<double, Dim, 1>::of([&](int axis) { return double{surface.vertices(vertex, axis)}; });
  };
  const Tensor<double, Dim, 1> apex = place(surface.faces(0, 0));
  double total = 0;
  Tensor<double, Dim, 1> centre{};
  Tensor<double, Dim> moment{};
  for (Index face = 0; face < surface.faces.rows(); ++face) {
    const auto edges = Tensor<double, Dim>::of([&](int k) { return place(surface.faces(face, k)) - apex; });
    const double size = determinant(edges) / (Dim == 2 ? 2 : 6);
    total += size;
    centre += edges.sum() * (size / (Dim + 1));
    moment += (edges * edges.transpose() + outer(edges.sum(), edges.sum())) * (size / ((Dim + 1) * (Dim + 2)));
  }
  detail::require(std::isnormal(total), "the surface encloses no volume");
  centre *= 1 / total;
  return {static_cast<T>(std::abs(total)) * density, to_matrix(apex + centre).template cast<T>(),
          to_matrix(moment * (1 / total) - outer(centre, centre)).template cast<T>()};
}

}  // namespace supple

#include "supple/core/restore_macros.inc"
