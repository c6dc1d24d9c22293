#pragma once

#include <array>
#include <vector>

#include "supple/geometry/topology.hpp"

#include <Eigen/SparseCore>

namespace supple::detail {

/// The gradient of each corner's hat function within a cell.
template <Real T, int Dim>
[[nodiscard]] std::array<Vector<T, Dim>, Dim + 1> hat_gradients(const VolumeMesh<T, Dim>& mesh, Index cell) {
  const Matrix<T, Dim> inverse = cell_edges(mesh, cell).inverse();
  std::array<Vector<T, Dim>, Dim + 1> gradients;
  gradients[0].setZero();
  for (int k = 0; k < Dim; ++k) {
    gradients[0] -= at(gradients, k + 1) = inverse.row(k);
  }
  return gradients;
}

/// The linearly precise smoothness energy of Wang et al. 2015, in its corrected form:
///
///   Q = K^T M^-1 K
///
/// K has a row for each interior facet: the jump of the normal derivative across it, times its area. M holds the
/// facets' shares of the volume. Q vanishes on just the functions that are affine on each facet-connected part.
template <int Dim>
[[nodiscard]] Eigen::SparseMatrix<double> biharmonic_energy(const VolumeMesh<double, Dim>& mesh);

/// The vertices of each part of a solid, where cells belong together if they share a facet.
template <Real T, int Dim>
[[nodiscard]] std::vector<Indices> facet_connected_parts(const VolumeMesh<T, Dim>& mesh);

/// The vertices of `part` that must join the `held` ones before these span it affinely, each as far out as can be.
template <int Dim>
[[nodiscard]] Indices missing_span(const Points<double, Dim>& vertices, const Indices& part,
                                   const std::vector<bool>& held);

/// The smoothest fields, under `biharmonic_energy`, that take the given `values` (a column each) at the `held`
/// vertices. Throws unless these span each part of the mesh affinely.
template <int Dim>
[[nodiscard]] Matrix<double> biharmonic_fields(const VolumeMesh<double, Dim>& mesh, const std::vector<bool>& held,
                                               Matrix<double> values);

}  // namespace supple::detail

#if !defined(SUPPLE_COMPILED) && !defined(SUPPLE_DEFER_PREPARATION)
#include "supple/geometry/biharmonic.ipp"
#endif
