#pragma once

#include "supple/geometry/mesh.hpp"

namespace supple {

template <Real T, int Dim>
SUPPLE_INLINE Box<T, Dim> bounding_box(const Points<T, Dim>& points) {
  Box<T, Dim> box;
  for (Index i = 0; i < points.rows(); ++i) {
    box.extend(detail::point(points, i));
  }
  return box;
}

SUPPLE_FOR_SPACES(FUNCTION, bounding_box)

}  // namespace supple

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE Matrix<T, Dim> cell_edges(const VolumeMesh<T, Dim>& mesh, Index cell) {
  Matrix<T, Dim> edges;
  for (int k = 0; k < Dim; ++k) {
    edges.col(k) = point(mesh.vertices, mesh.cells(cell, k + 1)) - point(mesh.vertices, mesh.cells(cell, 0));
  }
  return edges;
}

SUPPLE_FOR_SPACES(FUNCTION, cell_edges)

}  // namespace supple::detail

namespace supple {

template <Real T, int Dim>
SUPPLE_INLINE Points<T, Dim> vertex_normals(const SurfaceMesh<T, Dim>& mesh) {
  Points<T, Dim> normals = Points<T, Dim>::Zero(mesh.vertices.rows(), Dim);
  for (Index face = 0; face < mesh.faces.rows(); ++face) {
    const Vector<T, Dim> normal = area_normal(mesh, face);
    for (const int vertex : corners_of(mesh.faces, face)) {
      detail::add_point(normals, vertex, normal);
    }
  }
  for (Index vertex = 0; vertex < normals.rows(); ++vertex) {
    detail::set_point(normals, vertex, detail::point(normals, vertex).stableNormalized());
  }
  return normals;
}

SUPPLE_FOR_SPACES(FUNCTION, vertex_normals)

template <Real T, int Dim>
SUPPLE_INLINE Vector<T> vertex_areas(const SurfaceMesh<T, Dim>& mesh) {
  Vector<T> areas = Vector<T>::Zero(mesh.vertices.rows());
  for (Index face = 0; face < mesh.faces.rows(); ++face) {
    const T share = area_normal(mesh, face).norm() / T{Dim};
    for (const int vertex : corners_of(mesh.faces, face)) {
      areas(vertex) += share;
    }
  }
  return areas;
}

SUPPLE_FOR_SPACES(FUNCTION, vertex_areas)

}  // namespace supple
