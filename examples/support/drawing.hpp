#pragma once

#include <vector>

#include "supple/geometry/mesh.hpp"
#include "support/page.hpp"

namespace supple::example {

/// Appends the vertices' positions at the next frame, one a row, in 2D or 3D.
template <class Derived>
void add_frame(Drawing& drawing, const Eigen::MatrixBase<Derived>& points) {
  std::vector<double>& frame = drawing.frames.emplace_back(3 * points.rows());
  Eigen::Map<Points<double, 3>>(frame.data(), points.rows(), 3).leftCols(points.cols()) =
      points.template cast<double>();
}

/// Appends a rigid drawing's pose at the next frame.
template <Real T, int Dim>
void add_pose(Drawing& drawing, const Pose<T, Dim>& pose) {
  Eigen::Map<Eigen::Matrix<double, 3, 4, Eigen::RowMajor>> rows(drawing.poses.emplace_back().data());
  rows.setIdentity();
  rows.topLeftCorner<Dim, Dim>() = pose.linear().template cast<double>();
  rows.col(3).head<Dim>() = pose.translation().template cast<double>();
}

/// Appends a value for each vertex at the next frame.
template <class Derived>
void add_field(Drawing& drawing, const Eigen::MatrixBase<Derived>& values) {
  std::vector<double>& field = drawing.fields.emplace_back(values.size());
  Eigen::Map<Vector<double>>(field.data(), values.size()) = values.template cast<double>();
}

/// A drawing of triangles, or of segments in 2D, that has no frame yet.
template <int Corners>
  requires(Corners == 2 || Corners == 3)
[[nodiscard]] Drawing draw(const Simplices<Corners>& faces, const Style& style = {}) {
  return {.style = style, .corners = Corners, .faces = {faces.data(), faces.data() + faces.size()}};
}

/// A drawing of a mesh that keeps its shape. `add_pose` moves it.
template <Real T, int Dim>
[[nodiscard]] Drawing draw(const SurfaceMesh<T, Dim>& mesh, const Style& style = {}) {
  Drawing drawing = draw(mesh.faces, style);
  add_frame(drawing, mesh.vertices);
  return drawing;
}

template <Real T>
[[nodiscard]] Drawing draw(const VolumeMesh<T, 2>& mesh, const Style& style = {}) {
  Drawing drawing = draw(mesh.cells, style);
  add_frame(drawing, mesh.vertices);
  return drawing;
}

}  // namespace supple::example
