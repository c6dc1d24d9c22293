#pragma once

#include <vector>

#include "supple/body/body.hpp"
#include "supple/geometry/biharmonic.hpp"

#include <Eigen/SparseCore>

namespace supple {

/// The stiffness matrix of linear elasticity, in N/m, with unknown Dim * vertex + axis. Pins are not applied. With g
/// the hat functions' gradients, corners i and j of a cell add
///
///   V (lambda g_i g_j^T + mu g_j g_i^T + mu (g_i . g_j) I)
template <Real T, int Dim>
[[nodiscard]] Eigen::SparseMatrix<double> rest_stiffness(const Body<T, Dim>& body) {
  const VolumeMesh<double, Dim> mesh = body.mesh().template cast<double>();
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(body.elements().size() * Dim * Dim * (Dim + 1) * (Dim + 1));
  for (Index cell = 0; cell < mesh.cells.rows(); ++cell) {
    const auto hats = hat_gradients(mesh, cell);
    const Lame<T>& lame = detail::at(body.elements(), cell).lame;
    const double volume = cell_volume(mesh, cell);
    for (int pair = 0; pair < (Dim + 1) * (Dim + 1); ++pair) {
      const int i = pair / (Dim + 1);
      const int j = pair % (Dim + 1);
      const Vector<double, Dim>& first = detail::at(hats, i);
      const Vector<double, Dim>& second = detail::at(hats, j);
      for (int k = 0; k < Dim * Dim; ++k) {
        const int a = k % Dim;
        const int b = k / Dim;
        entries.emplace_back(mesh.cells(cell, i) * Dim + a, mesh.cells(cell, j) * Dim + b,
                             volume * (lame.lambda * first(a) * second(b) +
                                       lame.mu * (first(b) * second(a) + (a == b ? first.dot(second) : 0))));
      }
    }
  }
  Eigen::SparseMatrix<double> matrix(mesh.vertices.size(), mesh.vertices.size());
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

}  // namespace supple
