#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "supple/geometry/mannequin.hpp"

namespace supple::detail {

SUPPLE_INLINE Figure::Figure(double girth, double belly) {
  const double fat = 1 + 0.1 * girth;
  limbs_ = {{0, {0.035, 0.94, -0.005}, {0.025, 1.02, 0}, 0.115 * fat, 0.108 * fat, 0.03},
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
}

SUPPLE_INLINE double Figure::distance(Point point) const {
  point.x() = std::abs(point.x());
  double least = 1e9;
  for (const Limb& limb : limbs_) {
    const double own = limb.distance(point);
    const double near = std::max(0.0, 1 - std::abs(own - least) / (2 * limb.melt));
    least = std::min(least, own) - near * near * limb.melt / 2;
  }
  return least;
}

SUPPLE_INLINE int Figure::joint_at(const Point& point) const {
  const Point left(std::abs(point.x()), point.y(), point.z());
  const int joint = std::ranges::min(limbs_, {}, [&](const Limb& limb) { return limb.distance(left); }).joint;
  return joint + (point.x() < 0 && at(smpl_joint_names, joint).starts_with("left") ? 1 : 0);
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
  const detail::Figure figure;

  const Box<double, 3> box(Vector<double, 3>(-0.75, -0.02, -0.2), Vector<double, 3>(0.75, 1.78, 0.22));
  SurfaceMesh<double> surface;
  // A coarse lattice may pinch two limbs together, and a slightly different one then does not.
  for (int attempt = 0; attempt < 16; ++attempt) {
    surface =
        find_boundary(detail::Stuffing(figure, box, std::sqrt(3.63 / vertices) * (1 - 0.004 * attempt)).fill()).mesh;
    if (2 * find_edges(surface.faces).rows() == surface.faces.size() &&
        2 * surface.vertices.rows() == surface.faces.rows() + 4) {
      break;
    }
  }

  const Index count = surface.vertices.rows();
  const auto average = detail::neighbour_average<double>(surface.faces, count);
  for (int round = 0; round < 8; ++round) {
    surface.vertices = smoothed(average, surface.vertices, round < 6 ? 1 : 0);
    for (auto vertex : surface.vertices.rowwise()) {
      vertex -= figure.distance(vertex) * figure.gradient(vertex).normalized();
    }
  }

  Matrix<double> weights = Matrix<double>::Zero(count, 24);
  Matrix<double> shapes(3 * count, 3);
  const Points<double, 3> normals = vertex_normals(surface);
  const std::array others{detail::Figure(1, 0), detail::Figure(0, 1)};
  for (Index vertex = 0; vertex < count; ++vertex) {
    const Vector<double, 3> place = detail::point(surface.vertices, vertex);
    weights(vertex, figure.joint_at(place)) = 1;
    for (Index k = 0; k < 2; ++k) {
      shapes.block<3, 1>(3 * vertex, k) =
          (figure.distance(place) - detail::at(others, k).distance(place)) * detail::point(normals, vertex);
    }
    shapes.block<3, 1>(3 * vertex, 2) = place.cwiseProduct(Vector<double, 3>(0.025, 0.04, 0.02));
  }
  Rig<double> rig{surface.vertices,
                  surface.faces,
                  detail::mannequin_skeleton(),
                  {},
                  to_skin_weights<double>(smoothed(average, weights, 2 + vertices / 400))};
  for (const Affine& frame : world_transforms(rig.skeleton, rest_posture(rig.skeleton))) {
    rig.inverse_binds.push_back(frame.inverse());
  }
  detail::add_biceps(rig);
  return {rig.cast<T>(), shapes.cast<T>(), detail::fit_regressor_to_joints(rig).cast<T>()};
}

SUPPLE_FOR_SCALARS(FUNCTION, mannequin)

}  // namespace supple::shapes
