#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "supple/core/error.hpp"
#include "supple/core/pack.hpp"
#include "supple/geometry/topology.hpp"

namespace supple {

/// An isotropic material. The defaults are a soft gel, in SI units; any consistent units do.
template <Real T>
struct Material {
  T young = 20'000;    ///< Pa
  T poisson = T(0.4);  ///< Between -1 and 0.5, both excluded.
  T density = 1000;    ///< kg/m^3
};

/// Lamé's parameters, in Pa. A 2D body is in plane strain, and one unit thick.
template <Lanes V>
struct Lame {
  V mu;
  V lambda;
};

/// What a kernel needs to know of one cell.
template <Real T, int Dim>
struct Element {
  std::array<int, Dim + 1> corners;
  Matrix<T, Dim> inverse_edges;  ///< At rest, so that F = edges * inverse_edges.
  T volume;
  Lame<T> lame;
};

/// A solid at rest, checked and discretised. It never changes, and copies share their data.
template <Real T, int Dim>
class Body {
 public:
  static_assert(Dim == 2 || Dim == 3, "a body is two- or three-dimensional");

  /// `pinned` lists the vertices that are held in place.
  Body(VolumeMesh<T, Dim> mesh, const Material<T>& material, Indices pinned = {}) {
    check(mesh, material, pinned);
    const Lame<T> lame{material.young / (2 * (1 + material.poisson)),
                       material.young * material.poisson / ((1 + material.poisson) * (1 - 2 * material.poisson))};
    auto data = std::make_shared<Data>();
    data->masses = Vector<T>::Zero(mesh.vertices.rows());
    data->cells_at.resize(static_cast<std::size_t>(mesh.vertices.rows()));
    for (int cell = 0; cell < mesh.cells.rows(); ++cell) {
      const T cell_size = cell_volume(mesh, cell);
      data->elements.push_back({corners_of(mesh.cells, cell), cell_edges(mesh, cell).inverse(), cell_size, lame});
      for (const int vertex : data->elements.back().corners) {
        data->masses(vertex) += material.density * cell_size / (Dim + 1);
        detail::at(data->cells_at, vertex).push_back(cell);
      }
    }
    for (Index vertex = 0; vertex < mesh.vertices.rows(); ++vertex) {
      detail::require(data->masses(vertex) > 0, "vertex ", vertex, " belongs to no cell");
    }
    data->boundary = find_boundary(mesh);
    data->areas = Vector<T>::Zero(mesh.vertices.rows());
    const Vector<T> areas = vertex_areas(data->boundary.mesh);
    for (Index i = 0; i < areas.size(); ++i) {
      data->areas(detail::at(data->boundary.vertices, i)) = areas(i);
    }
    data->size = std::pow(volume(mesh), T{1} / Dim);
    std::ranges::sort(pinned);
    pinned.erase(std::unique(pinned.begin(), pinned.end()), pinned.end());
    data->pinned = std::move(pinned);
    data->material = material;
    data->mesh = std::move(mesh);
    data_ = std::move(data);
  }

  [[nodiscard]] const VolumeMesh<T, Dim>& mesh() const { return data_->mesh; }
  [[nodiscard]] const Points<T, Dim>& rest() const { return data_->mesh.vertices; }
  [[nodiscard]] Index vertex_count() const { return rest().rows(); }
  [[nodiscard]] const Material<T>& material() const { return data_->material; }
  [[nodiscard]] const Indices& pinned() const { return data_->pinned; }  ///< Ascending.
  [[nodiscard]] bool is_pinned(int vertex) const { return std::ranges::binary_search(pinned(), vertex); }
  [[nodiscard]] const Boundary<T, Dim>& boundary() const { return data_->boundary; }
  [[nodiscard]] const std::vector<Element<T, Dim>>& elements() const { return data_->elements; }
  [[nodiscard]] const Indices& cells_at(Index vertex) const { return detail::at(data_->cells_at, vertex); }
  [[nodiscard]] const Vector<T>& masses() const { return data_->masses; }  ///< Lumped at the vertices.
  [[nodiscard]] const Vector<T>& areas() const { return data_->areas; }    ///< Of each vertex; zero inside.

  /// The side of a cube of the same volume. Tolerances and reaches are given as shares of it.
  [[nodiscard]] T size() const { return data_->size; }

 private:
  struct Data {
    VolumeMesh<T, Dim> mesh;
    Material<T> material;
    Indices pinned;
    Boundary<T, Dim> boundary;
    std::vector<Element<T, Dim>> elements;
    std::vector<Indices> cells_at;
    Vector<T> masses;
    Vector<T> areas;
    T size = 0;
  };

  static void check(const VolumeMesh<T, Dim>& mesh, const Material<T>& material, const Indices& pinned) {
    detail::require_positive(material.young, "Young's modulus");
    detail::require_positive(material.density, "the density");
    detail::require(material.poisson > -1 && material.poisson < T{0.5},
                    "Poisson's ratio must lie above -1 and below 0.5, but is ", material.poisson);
    detail::require(mesh.cells.rows() > 0, "the mesh has no cells");
    check_vertices(mesh.vertices, mesh.cells, "cell");
    for (Index cell = 0; cell < mesh.cells.rows(); ++cell) {
      const Matrix<double, Dim> edges = cell_edges(mesh, cell).template cast<double>();
      const double fullness = edges.determinant() / std::pow(edges.norm(), Dim);
      detail::require(std::abs(fullness) > 1e-9, "cell ", cell, " is degenerate: it has no volume");
      detail::require(fullness > 0, "cell ", cell, " is inside out: swap two of its corners");
      detail::require(std::isnormal(cell_volume(mesh, cell)) && cell_volume(mesh, cell) > 0, "cell ", cell,
                      " is degenerate in this precision: rescale the mesh, or use double");
    }
    for (const int vertex : pinned) {
      detail::require(vertex >= 0 && vertex < mesh.vertices.rows(), "vertex ", vertex, " is pinned, but there are ",
                      mesh.vertices.rows());
    }
  }

  std::shared_ptr<const Data> data_;
};

template <Real T, int Dim>
[[nodiscard]] Indices all_vertices(const Body<T, Dim>& body) {
  Indices vertices(static_cast<std::size_t>(body.vertex_count()));
  std::iota(vertices.begin(), vertices.end(), 0);
  return vertices;
}

/// The vertices in the lowest `share` of a mesh's height along y.
template <Real T, int Dim>
[[nodiscard]] Indices base_vertices(const VolumeMesh<T, Dim>& mesh, double share = 0.1) {
  detail::require(share >= 0 && share < 1, "the pinned share of the height must be at least 0 and below 1, but is ",
                  share);
  const Box<double, Dim> box = bounding_box(mesh.vertices).template cast<double>();
  Indices vertices;
  for (int vertex = 0; vertex < mesh.vertices.rows(); ++vertex) {
    // The slack keeps a layer of vertices that lies just at the limit together, despite rounding.
    if (mesh.vertices(vertex, 1) <= box.min().y() + (share + 1e-6) * box.sizes().y()) {
      vertices.push_back(vertex);
    }
  }
  return vertices;
}

/// A body that is pinned by the lowest tenth of its height.
template <Real T, int Dim>
[[nodiscard]] Body<T, Dim> make_body(const VolumeMesh<T, Dim>& mesh, const Material<T>& material = {}) {
  return {mesh, material, base_vertices(mesh)};
}

/// A body that is pinned at the given vertices, or free if there are none.
template <Real T, int Dim>
[[nodiscard]] Body<T, Dim> make_body(const VolumeMesh<T, Dim>& mesh, const Material<T>& material,
                                     const Indices& pinned) {
  return {mesh, material, pinned};
}

}  // namespace supple
