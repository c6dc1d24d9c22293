#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "supple/geometry/stuffing.hpp"

namespace supple {

SUPPLE_INLINE double min_dihedral_degrees(const Matrix<double, 3>& edges) {
  Matrix<double, 3, 4> normals;
  for (int k = 0; k < 3; ++k) {
    normals.col(k) = edges.col((k + 1) % 3).cross(edges.col((k + 2) % 3));
  }
  normals.col(3) = -normals.leftCols<3>().rowwise().sum();
  double cosine = -1;
  for (int a = 0; a < 4; ++a) {
    normals.col(a).normalize();
    for (int b = 0; b < a; ++b) {
      cosine = std::max(cosine, -normals.col(a).dot(normals.col(b)));
    }
  }
  return std::copysign(std::acos(std::min(cosine, 1.0)) * 180 / std::numbers::pi, edges.determinant());
}

}  // namespace supple
