#pragma once

#include "supple/core/hide_macros.inc"

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "supple/core/error.hpp"
#include "supple/core/types.hpp"

// Skeletons and animations are small, so they are always in double. Only what has a value a vertex takes a scalar type.

namespace supple {

using Affine = Eigen::Affine3d;

/// A joint's place in its parent's frame: scale, then rotate, then translate.
struct JointTransform {
  Vector<double, 3> translation = Vector<double, 3>::Zero();
  Eigen::Quaterniond rotation = Eigen::Quaterniond::Identity();
  Vector<double, 3> scale = Vector<double, 3>::Ones();

  [[nodiscard]] Affine matrix() const {
    Affine result = Affine::Identity();
    result.linear() = rotation.toRotationMatrix() * scale.asDiagonal();
    result.translation() = translation;
    return result;
  }
};

struct Joint {
  std::string name;
  int parent = -1;  ///< An earlier joint, or -1 for a root.
  JointTransform rest = {};
  bool is_bone = true;  ///< False for what only places bones: the nodes above a glTF skin, the end sites of a BVH.
};

/// A forest of joints. Parents come before their children.
struct Skeleton {
  std::vector<Joint> joints;

  [[nodiscard]] int size() const { return static_cast<int>(joints.size()); }
  [[nodiscard]] const Joint& operator[](Index joint) const { return detail::at(joints, joint); }
};

/// A character at one instant.
struct Posture {
  std::vector<JointTransform> joints;
  std::vector<double> morphs = {};  ///< The weight of each morph target. Those beyond the end are 0.
};

/// The number of the first joint with this name.
[[nodiscard]] int find_joint(const Skeleton& skeleton, std::string_view name);

[[nodiscard]] Posture rest_posture(const Skeleton& skeleton);

namespace detail {

void check_parents(const Skeleton& skeleton);

/// Forward kinematics: each joint's frame in the world, in the caller's own list.
void write_world_transforms(const Skeleton& skeleton, const Posture& posture, std::vector<Affine>& world);

}  // namespace detail

[[nodiscard]] std::vector<Affine> world_transforms(const Skeleton& skeleton, const Posture& posture);

}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/rig/skeleton.ipp"
#endif

#include "supple/core/restore_macros.inc"
