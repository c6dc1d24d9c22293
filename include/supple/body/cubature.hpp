#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <cmath>
#include <concepts>
#include <functional>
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

namespace detail {

/// Cells that are wholly pinned store no energy.
template <Real T, int Dim>
[[nodiscard]] Indices moving_cells(const Body<T, Dim>& body) {
  Indices cells;
  for (const Element<T, Dim>& element : body.elements()) {
    if (!std::ranges::all_of(element.corners, [&](int vertex) { return body.is_pinned(vertex); })) {
      cells.push_back(element.cell);
    }
  }
  return cells;
}

/// The exact rule.
template <Real T, int Dim>
[[nodiscard]] Cubature<T> all_cells(const Body<T, Dim>& body) {
  Cubature<T> rule{Indices(body.elements().size()), Vector<T>(std::ssize(body.elements()))};
  std::iota(rule.cells.begin(), rule.cells.end(), 0);
  std::ranges::transform(body.elements(), rule.weights.data(), &Element<T, Dim>::volume);
  return rule;
}

/// Data-oblivious cubature (Romero 2024, 3.7.2): about `count` evenly spread cells, each weighted by the integral of
/// its biharmonic coordinate (3.14). With B taking vertex values to the cells' centres and m the vertices' volumes,
///
///   w = rho B (Q + rho B^T B)^-1 m
///
/// which needs one solve, and integrates affine functions exactly for any rho. Those coordinates go negative, and so
/// can w, which would let the energy fall without bound: such cells are dropped, and the rest scaled to the volume.
template <Real T, int Dim>
[[nodiscard]] Cubature<T> oblivious_cubature(const Body<T, Dim>& body, Index count) {
  require(count > 0, "the number of cubature cells must be positive, but is ", count);
  const VolumeMesh<double, Dim> mesh = body.mesh().template cast<double>();
  const Indices moving = moving_cells(body);
  Vector<double> volumes = Vector<double>::Zero(body.vertex_count());
  for (const int cell : moving) {
    for (const int vertex : corners_of(mesh.cells, cell)) {
      volumes(vertex) += cell_volume(mesh, cell) / (Dim + 1);
    }
  }
  if (2 * count >= std::ssize(moving)) {
    return all_cells(body);
  }

  Points<double, Dim> centres(std::ssize(moving), Dim);
  for (Index i = 0; i < centres.rows(); ++i) {
    set_point(centres, i, centroid(mesh.vertices, mesh.cells, at(moving, i)));
  }
  Indices cells = farthest_points(
      centres.rows(), count, [&](Index i, Index j) { return (point(centres, i) - point(centres, j)).squaredNorm(); });
  std::ranges::sort(cells);

  // Q scales as length^(Dim - 4). This rho is a thousand times the cost of a bump as wide as the cells' spacing.
  const double rho = 1e3 * std::pow(body.size() / std::pow(static_cast<double>(count), 1.0 / Dim), Dim - 4);
  Eigen::SparseMatrix<double> matrix = biharmonic_energy(mesh);
  for (int& cell : cells) {
    cell = at(moving, cell);
    for (int pair = 0; pair < (Dim + 1) * (Dim + 1); ++pair) {
      matrix.coeffRef(mesh.cells(cell, pair / (Dim + 1)), mesh.cells(cell, pair % (Dim + 1))) +=
          rho / ((Dim + 1) * (Dim + 1));
    }
  }
  // A part too small to get Dim + 1 cells would leave the matrix singular.
  for (Index vertex = 0; vertex < matrix.rows(); ++vertex) {
    matrix.coeffRef(vertex, vertex) += 1e-7 * rho;
  }
  const Matrix<double> field = SparseCholesky(matrix, mesh.vertices).solve(volumes);

  const auto weight = [&](int cell) {
    const auto corners = corners_of(mesh.cells, cell);
    return std::transform_reduce(corners.begin(), corners.end(), 0.0, std::plus<>(),
                                 [&](int vertex) { return field(vertex); });
  };
  std::erase_if(cells, [&](int cell) { return weight(cell) <= 0; });
  const double scale = volumes.sum() / std::transform_reduce(cells.begin(), cells.end(), 0.0, std::plus<>(), weight);
  Cubature<T> rule{cells, Vector<T>(std::ssize(cells))};
  std::ranges::transform(cells, rule.weights.data(), [&](int cell) { return static_cast<T>(scale * weight(cell)); });
  return rule;
}

}  // namespace detail

/// Chooses the cells on which a reduced subspace S integrates its strain energy. S has no cubature yet.
template <class R, class S>
concept CubatureRule = requires(const R rule, const S& subspace) {
  { rule(subspace) } -> std::same_as<Cubature<typename S::Scalar>>;
};

/// Exact, and as slow as the mesh is large.
struct AllCells {
  template <class S>
  [[nodiscard]] Cubature<typename S::Scalar> operator()(const S& subspace) const {
    return detail::all_cells(subspace.body());
  }
};

/// Needs no training: see `oblivious_cubature`.
struct ObliviousCubature {
  int cells = 512;

  template <class S>
  [[nodiscard]] Cubature<typename S::Scalar> operator()(const S& subspace) const {
    return detail::oblivious_cubature(subspace.body(), cells);
  }
};

}  // namespace supple

#include "supple/core/restore_macros.inc"
