#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "supple/body/body.hpp"
#include "supple/geometry/biharmonic.hpp"
#include "supple/geometry/farthest_points.hpp"

namespace supple {

/// A rule that integrates over a body from some of its cells: the sum of weights(i) f(cells[i]).
template <Real T>
struct Cubature {
  Indices cells;
  Vector<T> weights;  ///< Volumes.
};

/// The exact rule.
template <Real T, int Dim>
[[nodiscard]] Cubature<T> all_cells(const Body<T, Dim>& body) {
  Cubature<T> rule{Indices(body.elements().size()), Vector<T>(std::ssize(body.elements()))};
  std::iota(rule.cells.begin(), rule.cells.end(), 0);
  std::ranges::transform(body.elements(), rule.weights.begin(), &Element<T, Dim>::volume);
  return rule;
}

/// Data-oblivious cubature (Romero 2024, 3.7.2): about `count` evenly spread cells, each weighted by the integral of
/// its biharmonic coordinate (3.14). With B taking vertex values to the cells' centres and m the vertices' volumes,
///
///   w = rho B (Q + rho B^T B)^-1 m
///
/// which needs one solve, and integrates affine functions exactly for any rho. Those coordinates go negative, and so
/// can w, which would let the energy fall without bound: such cells are dropped, and the rest scaled to the volume.
/// Cells that are wholly pinned store no energy, and are left out.
template <Real T, int Dim>
[[nodiscard]] Cubature<T> oblivious_cubature(const Body<T, Dim>& body, Index count) {
  detail::require(count > 0, "the number of cubature cells must be positive, but is ", count);
  const VolumeMesh<double, Dim> mesh = body.mesh().template cast<double>();
  Indices moving;
  Vector<double> volumes = Vector<double>::Zero(body.vertex_count());
  for (int cell = 0; cell < mesh.cells.rows(); ++cell) {
    if (!std::ranges::all_of(mesh.cells.row(cell),
                             [&](int vertex) { return std::ranges::binary_search(body.pinned(), vertex); })) {
      moving.push_back(cell);
      volumes(mesh.cells.row(cell)).array() += cell_volume(mesh, cell) / (Dim + 1);
    }
  }
  if (2 * count >= std::ssize(moving)) {
    return {moving, all_cells(body).weights(moving)};
  }

  Points<double, Dim> centres(std::ssize(moving), Dim);
  for (Index i = 0; i < centres.rows(); ++i) {
    centres.row(i) = mesh.vertices(mesh.cells.row(detail::at(moving, i)), Eigen::all).colwise().mean();
  }
  Indices cells = farthest_points(centres.rows(), count,
                                  [&](Index i, Index j) { return (centres.row(i) - centres.row(j)).squaredNorm(); });
  std::ranges::sort(cells);

  std::vector<Eigen::Triplet<double>> entries;
  for (int row = 0; int& cell : cells) {
    cell = detail::at(moving, cell);
    for (const int vertex : mesh.cells.row(cell)) {
      entries.emplace_back(row, vertex, 1.0 / (Dim + 1));
    }
    ++row;
  }
  Eigen::SparseMatrix<double> to_centres(count, body.vertex_count());
  to_centres.setFromTriplets(entries.begin(), entries.end());

  // Q scales as length^(Dim - 4). This rho is a thousand times the cost of a bump as wide as the cells' spacing.
  const double spacing = body.size() / std::pow(static_cast<double>(count), 1.0 / Dim);
  const double rho = 1e3 * std::pow(spacing, Dim - 4);
  Eigen::SparseMatrix<double> matrix = biharmonic_energy(mesh);
  matrix += rho * Eigen::SparseMatrix<double>(to_centres.transpose() * to_centres);
  // A part too small to get Dim + 1 cells would leave the matrix singular.
  for (Index vertex = 0; vertex < matrix.rows(); ++vertex) {
    matrix.coeffRef(vertex, vertex) += 1e-7 * rho;
  }
  const Vector<double> weights = rho * (to_centres * SparseCholesky(matrix, mesh.vertices).solve(volumes));

  Indices kept;
  Cubature<T> rule;
  for (int i = 0; i < count; ++i) {
    if (weights(i) > 0) {
      kept.push_back(i);
      rule.cells.push_back(detail::at(cells, i));
    }
  }
  rule.weights = (weights(kept) * (volumes.sum() / weights(kept).sum())).template cast<T>();
  return rule;
}

}  // namespace supple
