#pragma once

#include "supple/core/hide_macros.inc"

#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/rig/rig_pose.hpp"

namespace supple {

/// A family of bodies in the form of SMPL (Loper et al. 2015; Romero 2024, (3.1)):
///
///   S(beta, theta) = W(T + S_s(beta) + S_p(theta), J(beta), theta, weights)
template <Real T>
struct ParametricBody {
  Rig<T> rig;        ///< The template T, the skinning, and the pose blend shapes as its morph targets.
  Matrix<T> shapes;  ///< A column for each shape parameter: x y z of each vertex.

  /// Takes the shaped vertices to the joints. If it has no rows, the joints stay where they are.
  Eigen::SparseMatrix<T, Eigen::RowMajor> regressor = {};
};

namespace detail {

/// SMPL's joints, and their parents.
inline constexpr std::array<std::string_view, 24> smpl_joint_names{
    "pelvis",     "left_hip",    "right_hip",    "spine1",      "left_knee",     "right_knee",
    "spine2",     "left_ankle",  "right_ankle",  "spine3",      "left_foot",     "right_foot",
    "neck",       "left_collar", "right_collar", "head",        "left_shoulder", "right_shoulder",
    "left_elbow", "right_elbow", "left_wrist",   "right_wrist", "left_hand",     "right_hand"};
inline constexpr std::array<int, 24> smpl_parents{-1, 0, 0, 0,  1,  2,  3,  4,  5,  6,  7,  8,
                                                  9,  9, 9, 12, 13, 14, 16, 17, 18, 19, 20, 21};

/// Makes a rig's joints unturned at rest, and bound where they then are.
template <Real T>
void place_joints(Rig<T>& rig, const Points<double, 3>& places) {
  rig.inverse_binds.clear();
  for (Joint& joint : rig.skeleton.joints) {
    const Vector<double, 3> place = point(places, std::ssize(rig.inverse_binds));
    joint.rest = {joint.parent < 0 ? place : Vector<double, 3>(place - point(places, joint.parent))};
    rig.inverse_binds.emplace_back(Eigen::Translation3d(-place));
  }
}

}  // namespace detail

/// One body of the family. Parameters beyond those given are zero.
template <Real T>
[[nodiscard]] Rig<T> shaped(const ParametricBody<T>& body, const std::vector<double>& parameters = {}) {
  detail::require(std::ssize(parameters) <= body.shapes.cols(), "there are ", parameters.size(),
                  " shape parameters, but the body has ", body.shapes.cols());
  detail::require(body.shapes.cols() == 0 || body.shapes.rows() == body.rig.vertices.size(),
                  "each shape needs three numbers for each vertex");
  Rig<T> rig = body.rig;
  for (Index k = 0; const double parameter : parameters) {
    detail::require(std::isfinite(parameter), "shape parameter ", k, " is not finite");
    Vector<T>::Map(rig.vertices.data(), rig.vertices.size()) += static_cast<T>(parameter) * body.shapes.col(k++);
  }
  if (body.regressor.rows() > 0) {
    detail::require(body.regressor.rows() == rig.skeleton.size() && body.regressor.cols() == rig.vertices.rows(),
                    "the joint regressor needs a row for each joint, and a column for each vertex");
    detail::place_joints(rig, Matrix<T>(body.regressor * Matrix<T>(rig.vertices)).template cast<double>());
  }
  return rig;
}

/// Any rig as a family, whose shape parameters add to the weights of its morph targets.
template <Real T>
[[nodiscard]] ParametricBody<T> parametric(Rig<T> rig) {
  Matrix<T> shapes = Matrix<T>::Zero(rig.vertices.size(), std::ssize(rig.morphs));
  for (Index k = 0; k < shapes.cols(); ++k) {
    const MorphTarget<T>& morph = detail::at(rig.morphs, k);
    for (Index i = 0; i < morph.offsets.rows(); ++i) {
      shapes.col(k).template segment<3>(3 * detail::at(morph.vertices, i)) += morph.offsets.row(i).transpose();
    }
  }
  return {std::move(rig), std::move(shapes)};
}

/// SMPL's pose vector as a posture: an axis times an angle for each joint, and before them, or not, a translation.
[[nodiscard]] inline Posture smpl_posture(const Skeleton& skeleton, std::span<const double> pose) {
  const std::size_t angles = 3 * skeleton.joints.size();
  detail::require(pose.size() == angles || pose.size() == angles + 3, "a pose of ", skeleton.size(), " joints has ",
                  angles, " numbers, or ", angles + 3, " with a translation first, but this has ", pose.size());
  Posture posture = rest_posture(skeleton);
  for (const double* next = &pose[pose.size() - angles]; JointTransform & joint : posture.joints) {
    const Vector<double, 3> turn(std::exchange(next, next + 3));
    joint.rotation *= Eigen::Quaterniond(Eigen::AngleAxisd(turn.norm(), turn.normalized()));
  }
  if (pose.size() > angles) {
    posture.joints[0].translation += Vector<double, 3>(pose.data());
  }
  return posture;
}

}  // namespace supple

#include "supple/core/restore_macros.inc"
