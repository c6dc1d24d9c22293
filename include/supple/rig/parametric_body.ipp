#pragma once

#include <span>
#include <utility>
#include <vector>

#include "supple/rig/parametric_body.hpp"

namespace supple::detail {

template <Real T>
SUPPLE_INLINE void place_joints(Rig<T>& rig, const Points<double, 3>& places) {
  rig.inverse_binds.clear();
  for (Joint& joint : rig.skeleton.joints) {
    const Vector<double, 3> place = point(places, std::ssize(rig.inverse_binds));
    joint.rest = {joint.parent < 0 ? place : Vector<double, 3>(place - point(places, joint.parent))};
    rig.inverse_binds.emplace_back(Eigen::Translation3d(-place));
  }
}

SUPPLE_FOR_SCALARS(FUNCTION, place_joints)

}  // namespace supple::detail

namespace supple {

template <Real T>
SUPPLE_INLINE Rig<T> shaped(const ParametricBody<T>& body, const std::vector<double>& parameters) {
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

SUPPLE_FOR_SCALARS(FUNCTION, shaped)

template <Real T>
SUPPLE_INLINE ParametricBody<T> parametric(Rig<T> rig) {
  Matrix<T> shapes = Matrix<T>::Zero(rig.vertices.size(), std::ssize(rig.morphs));
  for (Index k = 0; k < shapes.cols(); ++k) {
    const MorphTarget<T>& morph = detail::at(rig.morphs, k);
    for (Index i = 0; i < morph.offsets.rows(); ++i) {
      shapes.col(k).template segment<3>(3 * detail::at(morph.vertices, i)) += morph.offsets.row(i).transpose();
    }
  }
  return {std::move(rig), std::move(shapes)};
}

SUPPLE_FOR_SCALARS(FUNCTION, parametric)

SUPPLE_INLINE Posture smpl_posture(const Skeleton& skeleton, std::span<const double> pose) {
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
