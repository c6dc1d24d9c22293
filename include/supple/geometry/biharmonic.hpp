#pragma once

#include <algorithm>
#include <array>
#include <iterator>
#include <utility>
#include <vector>

#include "supple/geometry/topology.hpp"
#include "supple/solve/sparse_cholesky.hpp"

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
[[nodiscard]] Eigen::SparseMatrix<double> biharmonic_energy(const VolumeMesh<double, Dim>& mesh) {
  const Facets facets = find_facets(mesh.cells);
  std::vector<Eigen::Triplet<double>> entries;
  for (int facet = 0; const auto& sides : facets.interior) {
    const double mass = (cell_volume(mesh, sides[0].cell) + cell_volume(mesh, sides[1].cell)) / (Dim + 1);
    for (const Side side : sides) {
      // A side's area times its outward normal is -Dim times the cell's volume times the opposite hat's gradient.
      const auto gradients = hat_gradients(mesh, side.cell);
      const double scale = Dim * cell_volume(mesh, side.cell) / std::sqrt(mass);
      for (int corner = 0; corner <= Dim; ++corner) {
        entries.emplace_back(facet, mesh.cells(side.cell, corner),
                             scale * at(gradients, corner).dot(at(gradients, side.corner)));
      }
    }
    ++facet;
  }
  Eigen::SparseMatrix<double> jumps(std::ssize(facets.interior), mesh.vertices.rows());
  jumps.setFromTriplets(entries.begin(), entries.end());
  return jumps.transpose() * jumps;
}

/// The vertices of each part of a solid, where cells belong together if they share a facet.
template <Real T, int Dim>
[[nodiscard]] std::vector<Indices> facet_connected_parts(const VolumeMesh<T, Dim>& mesh) {
  const Facets facets = find_facets(mesh.cells);
  Simplices<2> links(std::ssize(facets.interior), 2);
  for (Index row = 0; const auto& sides : facets.interior) {
    links(row, 0) = sides[0].cell;
    links(row++, 1) = sides[1].cell;
  }
  const Components components = find_components(links, mesh.cells.rows());
  std::vector<Indices> parts(static_cast<std::size_t>(components.count));
  for (Index cell = 0; cell < mesh.cells.rows(); ++cell) {
    Indices& part = at(parts, at(components.labels, cell));
    std::ranges::copy(corners_of(mesh.cells, cell), std::back_inserter(part));
  }
  for (Indices& part : parts) {
    std::ranges::sort(part);
    part.erase(std::unique(part.begin(), part.end()), part.end());
  }
  return parts;
}

/// The vertices of `part` that must join the `held` ones before these span it affinely, each as far out as can be.
template <int Dim>
[[nodiscard]] Indices missing_span(const Points<double, Dim>& vertices, const Indices& part,
                                   const std::vector<bool>& held) {
  Indices missing;
  const auto first_held = std::ranges::find_if(part, [&](int vertex) { return at(held, vertex); });
  if (first_held == part.end()) {
    missing.push_back(part.front());
  }
  const Vector<double, Dim> origin = point(vertices, missing.empty() ? *first_held : part.front());
  Matrix<double, Dim> across = Matrix<double, Dim>::Identity();  // Projects off the directions spanned so far.
  const auto offset = [&](int vertex) -> Vector<double, Dim> {
    return across * Vector<double, Dim>(point(vertices, vertex) - origin);
  };
  for (int axis = 0; axis < Dim; ++axis) {
    const int farthest = std::ranges::max(part, {}, [&](int vertex) { return offset(vertex).norm(); });
    int chosen = std::ranges::max(part, {}, [&](int vertex) { return at(held, vertex) ? offset(vertex).norm() : -1; });
    if (!at(held, chosen) || offset(chosen).norm() < 1e-4 * offset(farthest).norm()) {
      missing.push_back(chosen = farthest);
    }
    const Vector<double, Dim> direction = offset(chosen).normalized();
    across -= direction * direction.transpose();
  }
  return missing;
}

/// The smoothest fields, under `biharmonic_energy`, that take the given `values` (a column each) at the `held`
/// vertices. Throws unless these span each part of the mesh affinely.
template <int Dim>
[[nodiscard]] Matrix<double> biharmonic_fields(const VolumeMesh<double, Dim>& mesh, const std::vector<bool>& held,
                                               Matrix<double> values) {
  for (const Indices& part : facet_connected_parts(mesh)) {
    const auto count = std::ranges::count_if(part, [&](int vertex) { return at(held, vertex); });
    require(count > 0, "the component that holds vertex ", part.front(), " has no handle");
    require(count > Dim, "too few handles: the component that holds vertex ", part.front(), " has ", count,
            ", and needs ", Dim + 1);
    require(missing_span(mesh.vertices, part, held).empty(), "the handles of the component that holds vertex ",
            part.front(), " are ", Dim == 2 ? "collinear" : "coplanar");
  }
  return solve_with_fixed(biharmonic_energy(mesh), mesh.vertices, held, std::move(values));
}

}  // namespace supple::detail
