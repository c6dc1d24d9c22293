#pragma once

#include <cmath>

#include "supple/body/rigid_body.hpp"

namespace supple {

template <Real T, int Dim>
SUPPLE_INLINE RigidBody<T, Dim> rigid_body(const SurfaceMesh<T, Dim>& surface, T density) {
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

SUPPLE_FOR_SPACES(FUNCTION, rigid_body)

}  // namespace supple
