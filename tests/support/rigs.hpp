#pragma once

#include <algorithm>

#include "supple/core/wander.hpp"
#include "supple/geometry/shapes.hpp"
#include "supple/rig/bones.hpp"
#include "supple/rig/parametric_body.hpp"

namespace supple::test {

/// A limb of two bones, 0.5 m long and 0.2 m thick, that lies along y, with about so many edges around a quarter of it.
template <Real T>
[[nodiscard]] Rig<T> arm(int divisions) {
  const SurfaceMesh<double> skin = shapes::capsule<double>(0.1, 0.3, 0.2 / divisions);
  Matrix<double> weights(skin.vertices.rows(), 2);
  weights.col(1) = skin.vertices.col(1).unaryExpr([](double y) { return smooth_step(0.5 + y / 0.16); });
  weights.col(0) = 1 - weights.col(1).array();
  Rig<double> rig{skin.vertices, skin.faces, {{{"upper"}, {"lower", 0}}}, {}, to_skin_weights<double>(weights)};
  detail::place_joints(rig, Points<double, 3>{{0, -0.15, 0}, {0, 0, 0}});
  return rig.cast<T>();
}

/// With the first joint shifted, and the last turned about z.
template <Real T>
[[nodiscard]] Posture moved(const Rig<T>& rig, const Vector<double, 3>& shift, double angle = 0) {
  Posture posture = rest_posture(rig);
  posture.joints.front().translation += shift;
  posture.joints.back().rotation = Eigen::AngleAxisd(angle, Vector<double, 3>::UnitZ());
  return posture;
}

}  // namespace supple::test
