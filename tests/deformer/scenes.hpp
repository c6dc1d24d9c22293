#pragma once

#include <algorithm>
#include <cmath>

#include "supple/geometry/distance.hpp"
#include "supple/geometry/shapes.hpp"

namespace supple::test {

using Vector3 = Vector<double, 3>;
using Mesh = SurfaceMesh<double>;

/// Turned by a rotation vector, and then shifted.
inline Mesh moved(Mesh mesh, const Vector3& shift, const Vector3& turn = Vector3::Zero()) {
  const Matrix<double, 3> rotation = Eigen::AngleAxisd(turn.norm(), turn.normalized()).matrix();
  for (auto vertex : mesh.vertices.rowwise()) {
    vertex = rotation * vertex.transpose() + shift;
  }
  return mesh;
}

inline Mesh joined(const Mesh& a, const Mesh& b) {
  Mesh both{Points<double, 3>(a.vertices.rows() + b.vertices.rows(), 3),
            Simplices<3>(a.faces.rows() + b.faces.rows(), 3)};
  both.vertices << a.vertices, b.vertices;
  both.faces << a.faces, b.faces.array() + static_cast<int>(a.vertices.rows());
  return both;
}

/// An open square in the plane y = 0 that faces up.
inline Mesh sheet(double width, int divisions) {
  const VolumeMesh<double, 2> flat = shapes::block<double, 2>({width, width}, {divisions, divisions});
  Mesh mesh{Points<double, 3>::Zero(flat.vertices.rows(), 3), flat.cells};
  mesh.vertices.col(2) = flat.vertices.col(0);
  mesh.vertices.col(0) = flat.vertices.col(1);
  return mesh;
}

/// The depth of the deepest vertex of either mesh in the other, by winding numbers, which the deformer does not use.
inline double overlap_depth(const Mesh& a, const Mesh& b) {
  double depth = 0;
  for (const auto& [points, solid] : {std::pair(&a, &b), std::pair(&b, &a)}) {
    const MeshDistance<double, 3> distance(*solid);
    const Box<double, 3> box = bounding_box(solid->vertices);
    for (const auto vertex : points->vertices.rowwise()) {
      if (box.contains(vertex.transpose()) && distance.winding_number(vertex) > 0.5) {
        depth = std::max(depth, distance.closest(vertex).distance);
      }
    }
  }
  return depth;
}

inline double farthest_move(const Points<double, 3>& a, const Points<double, 3>& b) {
  return (a - b).rowwise().norm().maxCoeff();
}

}  // namespace supple::test
