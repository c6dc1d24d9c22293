#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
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

  /// Against the rate of shear, in Pa s. More settles a body sooner, and never slows its flight or its spin. A
  /// vibration of angular frequency w gets the damping ratio w viscosity / (2 mu).
  T viscosity = 0;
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
  int cell;
};

/// A solid at rest, checked and discretised. It never changes, and copies share their data.
template <Real T, int Dim>
class Body {
 public:
  static_assert(Dim == 2 || Dim == 3, "a body is two- or three-dimensional");

  /// `pinned` lists the vertices that are held in place.
  Body(VolumeMesh<T, Dim> mesh, const Material<T>& material, const Indices& pinned = {})
      : data_(prepare(std::move(mesh), {material}, std::vector<Indices>(pinned.empty() ? 0 : 1, pinned))) {}

  /// From all its parts at once: see the two functions below.
  [[nodiscard]] static Body assemble(VolumeMesh<T, Dim> mesh, std::vector<Material<T>> materials,
                                     std::vector<Indices> groups) {
    return Body(prepare(std::move(mesh), std::move(materials), std::move(groups)));
  }

  /// The same body with a material for each cell, or one for all.
  [[nodiscard]] Body with_materials(std::vector<Material<T>> materials) const {
    return assemble(mesh(), std::move(materials), pin_groups());
  }

  /// The same body, pinned by groups of vertices that can be moved apart from each other, each rigidly.
  [[nodiscard]] Body with_pin_groups(std::vector<Indices> groups) const {
    return assemble(mesh(), materials(), std::move(groups));
  }

  /// The same body as a layer on a core that has no cells. Its surface is only `faces`, of its first `count` vertices,
  /// and each vertex carries `core_masses` besides its own.
  [[nodiscard]] Body as_layer(Index count, const Simplices<Dim>& faces, const Vector<T>& core_masses) const {
    detail::require(count <= vertex_count() && core_masses.size() == vertex_count() && core_masses.minCoeff() >= 0,
                    "a layer needs a surface among its vertices, and a mass of the core for each vertex");
    auto data = std::make_shared<Data>(*data_);
    data->boundary = {{rest().topRows(count), faces}, Indices(static_cast<std::size_t>(count))};
    detail::check_vertices(data->boundary.mesh.vertices, faces, "face");
    std::iota(data->boundary.vertices.begin(), data->boundary.vertices.end(), 0);
    data->areas.setZero();
    data->areas.head(count) = vertex_areas(data->boundary.mesh);
    data->masses += core_masses;
    return Body(std::move(data));
  }

  [[nodiscard]] const VolumeMesh<T, Dim>& mesh() const { return data_->mesh; }
  [[nodiscard]] const Points<T, Dim>& rest() const { return data_->mesh.vertices; }
  [[nodiscard]] Index vertex_count() const { return rest().rows(); }
  [[nodiscard]] const Material<T>& material() const { return data_->material; }  ///< The mean, by volume.
  [[nodiscard]] const std::vector<Material<T>>& materials() const { return data_->materials; }  ///< Or just one.
  [[nodiscard]] const Material<T>& material(Index cell) const { return data_->material_of(cell); }
  [[nodiscard]] const std::vector<Indices>& pin_groups() const { return data_->pin_groups; }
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
    std::vector<Material<T>> materials;
    Material<T> material;
    std::vector<Indices> pin_groups;
    Indices pinned;
    Boundary<T, Dim> boundary;
    std::vector<Element<T, Dim>> elements;
    std::vector<Indices> cells_at;
    Vector<T> masses;
    Vector<T> areas;
    T size = 0;

    [[nodiscard]] const Material<T>& material_of(Index cell) const {
      return detail::at(materials, materials.size() == 1 ? 0 : cell);
    }
  };

  explicit Body(std::shared_ptr<const Data> data) : data_(std::move(data)) {}

  [[nodiscard]] static std::shared_ptr<const Data> prepare(VolumeMesh<T, Dim> mesh, std::vector<Material<T>> materials,
                                                           std::vector<Indices> groups) {
    check(mesh);
    check(materials, mesh.cells.rows());
    auto data = std::make_shared<Data>();
    data->materials = std::move(materials);
    data->masses = Vector<T>::Zero(mesh.vertices.rows());
    data->cells_at.resize(static_cast<std::size_t>(mesh.vertices.rows()));
    const double total = volume(mesh);
    Material<double> mean{0, 0, 0, 0};
    for (int cell = 0; cell < mesh.cells.rows(); ++cell) {
      const auto [young, poisson, density, viscosity] = data->material_of(cell);
      const Lame<T> lame{young / (2 * (1 + poisson)), young * poisson / ((1 + poisson) * (1 - 2 * poisson))};
      const T cell_size = cell_volume(mesh, cell);
      data->elements.push_back(
          {corners_of(mesh.cells, cell), detail::cell_edges(mesh, cell).inverse(), cell_size, lame, cell});
      for (const int vertex : data->elements.back().corners) {
        data->masses(vertex) += density * cell_size / (Dim + 1);
        detail::at(data->cells_at, vertex).push_back(cell);
      }
      const double share = cell_size / total;
      mean = {mean.young + share * young, mean.poisson + share * poisson, mean.density + share * density,
              mean.viscosity + share * viscosity};
    }
    data->material = data->materials.size() == 1
                         ? data->materials[0]
                         : Material<T>{static_cast<T>(mean.young), static_cast<T>(mean.poisson),
                                       static_cast<T>(mean.density), static_cast<T>(mean.viscosity)};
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
    data->pinned = sort_and_merge(groups, mesh.vertices.rows());
    data->pin_groups = std::move(groups);
    data->mesh = std::move(mesh);
    return data;
  }

  [[nodiscard]] static Indices sort_and_merge(std::vector<Indices>& groups, Index vertex_count) {
    Indices all;
    for (Indices& group : groups) {
      detail::require(!group.empty(), "a group of pins has no vertices");
      std::ranges::sort(group);
      group.erase(std::unique(group.begin(), group.end()), group.end());
      all.insert(all.end(), group.begin(), group.end());
    }
    std::ranges::sort(all);
    for (int last = -1; const int vertex : all) {
      detail::require(vertex >= 0 && vertex < vertex_count, "vertex ", vertex, " is pinned, but there are ",
                      vertex_count);
      detail::require(vertex != std::exchange(last, vertex), "vertex ", vertex, " is in two groups of pins");
    }
    return all;
  }

  static void check(const std::vector<Material<T>>& materials, Index cells) {
    detail::require(materials.size() == 1 || std::ssize(materials) == cells, "there are ", materials.size(),
                    " materials for ", cells, " cells");
    for (Index cell = 0; cell < std::ssize(materials); ++cell) {
      try {
        const Material<T>& material = detail::at(materials, cell);
        detail::require_positive(material.young, "Young's modulus");
        detail::require_positive(material.density, "the density");
        detail::require_non_negative(material.viscosity, "the viscosity");
        detail::require(material.poisson > -1 && material.poisson < T{0.5},
                        "Poisson's ratio must lie above -1 and below 0.5, but is ", material.poisson);
      } catch (const Error& error) {
        detail::fail(materials.size() == 1 ? "" : detail::concatenate("cell ", cell, ": "), error.what());
      }
    }
  }

  static void check(const VolumeMesh<T, Dim>& mesh) {
    detail::require(mesh.cells.rows() > 0, "the mesh has no cells");
    detail::check_vertices(mesh.vertices, mesh.cells, "cell");
    for (Index cell = 0; cell < mesh.cells.rows(); ++cell) {
      const Matrix<double, Dim> edges = detail::cell_edges(mesh, cell).template cast<double>();
      const double fullness = edges.determinant() / std::pow(edges.norm(), Dim);
      detail::require(std::abs(fullness) > 1e-9, "cell ", cell, " is degenerate: it has no volume");
      detail::require(fullness > 0, "cell ", cell, " is inside out: swap two of its corners");
      detail::require(std::isnormal(cell_volume(mesh, cell)) && cell_volume(mesh, cell) > 0, "cell ", cell,
                      " is degenerate in this precision: rescale the mesh, or use double");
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

/// A material for each cell, by its region's tag. Cells of other regions get `otherwise`.
template <Real T, int Dim>
[[nodiscard]] std::vector<Material<T>> materials_by_region(
    const VolumeMesh<T, Dim>& mesh, const std::map<int, Material<std::type_identity_t<T>>>& by_tag,
    const Material<T>& otherwise = {}) {
  std::vector<Material<T>> materials;
  for (const int tag : mesh.regions) {
    materials.push_back(by_tag.contains(tag) ? by_tag.at(tag) : otherwise);
  }
  for (const auto& entry : by_tag) {
    detail::require(std::ranges::count(mesh.regions, entry.first) > 0, "no cell is in region ", entry.first);
  }
  return mesh.regions.empty() ? std::vector{otherwise} : materials;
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

#include "supple/core/restore_macros.inc"
