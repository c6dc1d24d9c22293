#pragma once

#include <vector>

#include "supple/body/body.hpp"
#include "supple/core/memory.hpp"
#include "supple/geometry/biharmonic.hpp"

#include <Eigen/SparseCore>

namespace supple::detail {

/// The stiffness matrix of linear elasticity, in N/m, with unknown Dim * vertex + axis. Pins are not applied. With g
/// the hat functions' gradients, corners i and j of a cell add
///
///   V (lambda g_i g_j^T + mu g_j g_i^T + mu (g_i . g_j) I)
template <Real T, int Dim>
[[nodiscard]] Eigen::SparseMatrix<double> rest_stiffness(const Body<T, Dim>& body) {
  const VolumeMesh<double, Dim> mesh = body.mesh().template cast<double>();
  std::vector<Eigen::Triplet<double>> entries;
  const std::size_t count = body.elements().size() * Dim * Dim * (Dim + 1) * (Dim + 1);
  // Eigen copies the entries, at 12 bytes each, before it sums them.
  require_memory(static_cast<double>(count * (sizeof(entries[0]) + 12)), "the stiffness of ", mesh.cells.rows(),
                 " cells");
  entries.reserve(count);
  for (Index cell = 0; cell < mesh.cells.rows(); ++cell) {
    const auto hats = hat_gradients(mesh, cell);
    const Lame<T>& lame = at(body.elements(), cell).lame;
    const double volume = cell_volume(mesh, cell);
    for (int pair = 0; pair < (Dim + 1) * (Dim + 1); ++pair) {
      const int i = pair / (Dim + 1);
      const int j = pair % (Dim + 1);
      const Vector<double, Dim>& first = at(hats, i);
      const Vector<double, Dim>& second = at(hats, j);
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

/// The same with a slightly raised diagonal, so that it factors even if a part is loose. A constraint that holds the
/// subspace then removes that part's rigid motion again.
template <Real T, int Dim>
[[nodiscard]] Eigen::SparseMatrix<double> regular_stiffness(const Body<T, Dim>& body) {
  Eigen::SparseMatrix<double> stiffness = rest_stiffness(body);
  for (Index row = 0; row < stiffness.rows(); ++row) {
    stiffness.coeffRef(row, row) *= 1 + 1e-8;
  }
  return stiffness;
}

/// The consistent mass matrix, in kg, with `copies` unknowns at each vertex: 1 or Dim. Corners i and j of a cell add
///
///   rho V (1 + [i = j]) / ((Dim + 1) (Dim + 2))
template <Real T, int Dim>
[[nodiscard]] Eigen::SparseMatrix<double> rest_mass(const Body<T, Dim>& body, int copies) {
  std::vector<Eigen::Triplet<double>> entries;
  for (const Element<T, Dim>& element : body.elements()) {
    const double share =
        static_cast<double>(body.material(element.cell).density) * element.volume / ((Dim + 1) * (Dim + 2));
    for (const int first : element.corners) {
      for (const int second : element.corners) {
        for (int copy = 0; copy < copies; ++copy) {
          entries.emplace_back(first * copies + copy, second * copies + copy, first == second ? 2 * share : share);
        }
      }
    }
  }
  Eigen::SparseMatrix<double> matrix(body.vertex_count() * copies, body.vertex_count() * copies);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

/// The stiffness against a field of one number a vertex: the trace of each block of `rest_stiffness`, over Dim. It is
/// a Laplacian that knows the materials (Benchekroun et al. 2023).
template <Real T, int Dim>
[[nodiscard]] Eigen::SparseMatrix<double> scalar_stiffness(const Body<T, Dim>& body) {
  const VolumeMesh<double, Dim> mesh = body.mesh().template cast<double>();
  std::vector<Eigen::Triplet<double>> entries;
  for (const Element<T, Dim>& element : body.elements()) {
    const auto hats = hat_gradients(mesh, element.cell);
    const double factor = cell_volume(mesh, element.cell) * (element.lame.lambda + (Dim + 1.0) * element.lame.mu) / Dim;
    for (int i = 0; i <= Dim; ++i) {
      for (int j = 0; j <= Dim; ++j) {
        entries.emplace_back(at(element.corners, i), at(element.corners, j), factor * at(hats, i).dot(at(hats, j)));
      }
    }
  }
  Eigen::SparseMatrix<double> matrix(body.vertex_count(), body.vertex_count());
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

/// The unknowns of those matrices, as a factorisation needs to know them.
struct Unknowns {
  Matrix<double> places;
  std::vector<bool> pinned;
};

template <Real T, int Dim>
[[nodiscard]] Unknowns unknowns_of(const Body<T, Dim>& body, int copies) {
  Unknowns unknowns{Matrix<double>(body.vertex_count() * copies, Dim), {}};
  for (int row = 0; row < unknowns.places.rows(); ++row) {
    for (int axis = 0; axis < Dim; ++axis) {
      unknowns.places(row, axis) = body.rest()(row / copies, axis);
    }
    unknowns.pinned.push_back(body.is_pinned(row / copies));
  }
  return unknowns;
}

}  // namespace supple::detail
