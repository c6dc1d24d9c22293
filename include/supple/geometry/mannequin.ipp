#pragma once

#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "supple/geometry/mannequin.hpp"

namespace supple::detail {

/// `girth` and `belly` are the first two shape parameters.
[[nodiscard]] inline Figure person_figure(double girth, double belly) {
  const double fat = 1 + 0.1 * girth;
  std::vector<Figure::Limb> limbs{{0, {0.035, 0.94, -0.005}, {0.025, 1.02, 0}, 0.115 * fat, 0.108 * fat, 0.03},
                                  {0, {0.07, 0.91, -0.045}, {0.075, 0.88, -0.04}, 0.088 * fat, 0.085 * fat, 0.025},
                                  {3, {0.025, 1.07, 0.012}, {0.025, 1.16, 0.01}, 0.112 * fat, 0.108 * fat, 0.03},
                                  {3,
                                   {0, 1.05, 0.05 + 0.02 * belly},
                                   {0, 1.11, 0.05 + 0.015 * belly},
                                   0.1 + 0.008 * belly,
                                   0.092 + 0.008 * belly,
                                   0.035},
                                  {6, {0.03, 1.2, 0}, {0.04, 1.28, 0}, 0.105 * fat, 0.105 * fat, 0.025},
                                  {9, {0.045, 1.32, -0.005}, {0.045, 1.37, -0.015}, 0.1 * fat, 0.085, 0.02},
                                  {9, {0.065, 1.31, 0.055}, {0.075, 1.295, 0.06}, 0.062 * fat, 0.058 * fat, 0.025},
                                  {12, {0, 1.46, -0.02}, {0, 1.56, -0.01}, 0.052, 0.046, 0.025},
                                  {15, {0, 1.6, 0.025}, {0, 1.665, 0.005}, 0.062, 0.085, 0.02},
                                  {13, {0.07, 1.42, -0.02}, {0.15, 1.41, -0.012}, 0.05, 0.052, 0.03},
                                  {16, {0.195, 1.405, -0.01}, {0.385, 1.233, -0.02}, 0.06 * fat, 0.044 * fat, 0.02},
                                  {18, {0.415, 1.207, -0.018}, {0.575, 1.06, 0}, 0.046 * fat, 0.03, 0.008},
                                  {20, {0.6, 1.037, 0}, {0.635, 1.004, 0.005}, 0.031, 0.036, 0.008},
                                  {22, {0.65, 0.99, 0.005}, {0.69, 0.95, 0.008}, 0.034, 0.026, 0.005},
                                  {1, {0.105, 0.83, 0.005}, {0.134, 0.53, 0.012}, 0.089 * fat, 0.06 * fat, 0.02},
                                  {4, {0.137, 0.48, 0.005}, {0.148, 0.37, -0.015}, 0.054, 0.06 * fat, 0.01},
                                  {4, {0.149, 0.36, -0.015}, {0.168, 0.11, -0.02}, 0.058 * fat, 0.035, 0.004},
                                  {7, {0.17, 0.043, -0.03}, {0.178, 0.038, 0.06}, 0.042, 0.037, 0.025},
                                  {10, {0.18, 0.036, 0.09}, {0.184, 0.031, 0.14}, 0.036, 0.031, 0.005}};
  return {std::move(limbs), true};
}

/// The least weights on the vertices around each joint that sum to one and give its place.
[[nodiscard]] inline SparseRows<double> fit_regressor_to_joints(const Rig<double>& rig) {
  Matrix<double> rows = Matrix<double>::Zero(rig.skeleton.size(), rig.vertices.rows());
  for (int joint = 0; joint < rig.skeleton.size(); ++joint) {
    Points<double, 4> offsets(rig.vertices.rows(), 4);
    offsets << rig.vertices.rowwise() - bind_position(rig, joint).transpose(), Vector<double>::Ones(offsets.rows());
    const Vector<double> near = (1 - offsets.leftCols<3>().rowwise().squaredNorm().array() / 0.04).max(0).cube();
    const Matrix<double, 4> moments = offsets.transpose().lazyProduct(near.asDiagonal() * offsets);
    rows.row(joint) = near.cwiseProduct(offsets * moments.inverse().col(3));
  }
  return rows.sparseView();
}

/// The upper arms bulge as the elbows bend: entry (2, 2) of an elbow's R - I is cos(angle) - 1.
inline void add_biceps(Rig<double>& rig) {
  const Points<double, 3> normals = vertex_normals(SurfaceMesh<double>{rig.vertices, rig.faces});
  for (const int side : {0, 1}) {
    const Vector<double, 3> middle =
        (bind_position(rig, 16 + side) + bind_position(rig, 18 + side)) / 2 + Vector<double, 3>(0, 0, 0.04);
    const Vector<double> bulge =
        (1 - (rig.vertices.rowwise() - middle.transpose()).rowwise().squaredNorm().array() / 0.008).max(0).square();
    MorphTarget<double> morph{.name = side == 0 ? "left_biceps" : "right_biceps", .joint = 18 + side, .entry = 8};
    for (int vertex = 0; vertex < bulge.size(); ++vertex) {
      if (bulge(vertex) > 0) {
        morph.vertices.push_back(vertex);
      }
    }
    morph.offsets = -0.012 * bulge(morph.vertices).asDiagonal() * select(normals, morph.vertices);
    rig.morphs.push_back(std::move(morph));
  }
}

}  // namespace supple::detail

namespace supple::shapes {

template <Real T>
SUPPLE_INLINE ParametricBody<T> mannequin(int vertices) {
  detail::require(vertices >= 1000 && vertices <= 200'000, "a mannequin has from 1000 to 200,000 vertices, not ",
                  vertices);
  const detail::Figure figure = detail::person_figure(0, 0);
  Rig<double> rig = figure.rigged(detail::mannequin_skeleton(),
                                  {Vector<double, 3>(-0.75, -0.02, -0.2), Vector<double, 3>(0.75, 1.78, 0.22)},
                                  std::sqrt(3.63 / vertices), 2 + vertices / 400);
  Matrix<double> shapes(rig.vertices.size(), 3);
  const Points<double, 3> normals = vertex_normals(SurfaceMesh<double>{rig.vertices, rig.faces});
  const std::array others{detail::person_figure(1, 0), detail::person_figure(0, 1)};
  for (Index vertex = 0; vertex < rig.vertices.rows(); ++vertex) {
    const Vector<double, 3> place = detail::point(rig.vertices, vertex);
    for (Index k = 0; k < 2; ++k) {
      shapes.block<3, 1>(3 * vertex, k) =
          (figure.distance(place) - detail::at(others, k).distance(place)) * detail::point(normals, vertex);
    }
    shapes.block<3, 1>(3 * vertex, 2) = place.cwiseProduct(Vector<double, 3>(0.025, 0.04, 0.02));
  }
  detail::add_biceps(rig);
  return {rig.cast<T>(), shapes.cast<T>(), detail::fit_regressor_to_joints(rig).cast<T>()};
}

SUPPLE_FOR_SCALARS(FUNCTION, mannequin)

}  // namespace supple::shapes
