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
    const Matrix<double, Dim + 1, Dim> hats = hat_gradients(mesh, cell);
    const Lame<T>& lame = detail::at(body.elements(), cell).lame;
    for (int pair = 0; pair < (Dim + 1) * (Dim + 1); ++pair) {
      const int i = pair / (Dim + 1);
      const int j = pair % (Dim + 1);
      const Matrix<double, Dim> outer = cell_volume(mesh, cell) * hats.row(i).transpose() * hats.row(j);
      const Matrix<double, Dim> block =
          double{lame.lambda} * outer +
          double{lame.mu} * (outer.transpose() + outer.trace() * Matrix<double, Dim>::Identity());
      for (int k = 0; k < Dim * Dim; ++k) {
        entries.emplace_back(mesh.cells(cell, i) * Dim + k % Dim, mesh.cells(cell, j) * Dim + k / Dim, block(k));
      }
    }
  }
  Eigen::SparseMatrix<double> matrix(mesh.vertices.size(), mesh.vertices.size());
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

}  // namespace supple
