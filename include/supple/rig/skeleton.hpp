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
[[nodiscard]] inline int find_joint(const Skeleton& skeleton, std::string_view name) {
  for (int joint = 0; joint < skeleton.size(); ++joint) {
    if (skeleton[joint].name == name) {
      return joint;
    }
  }
  detail::fail("the skeleton has no joint \"", name, '"');
}

[[nodiscard]] inline Posture rest_posture(const Skeleton& skeleton) {
  Posture posture;
  for (const Joint& joint : skeleton.joints) {
    posture.joints.push_back(joint.rest);
  }
  return posture;
}

namespace detail {

inline void check_parents(const Skeleton& skeleton) {
  for (int joint = 0; joint < skeleton.size(); ++joint) {
    require(skeleton[joint].parent >= -1 && skeleton[joint].parent < joint, "the joint \"", skeleton[joint].name,
            "\" must come after its parent");
  }
}

/// Forward kinematics: each joint's frame in the world, in the caller's own list.
inline void write_world_transforms(const Skeleton& skeleton, const Posture& posture, std::vector<Affine>& world) {
  check_parents(skeleton);
  require(posture.joints.size() == skeleton.joints.size(), "the posture has ", posture.joints.size(),
          " joints, but the skeleton has ", skeleton.size());
  world.clear();
  world.reserve(skeleton.joints.size());
  for (const Joint& joint : skeleton.joints) {
    const Affine local = posture.joints[world.size()].matrix();
    world.push_back(joint.parent < 0 ? local : at(world, joint.parent) * local);
    require(world.back().affine().allFinite(), "the transform of the joint \"", joint.name, "\" is not finite");
  }
}

}  // namespace detail

[[nodiscard]] inline std::vector<Affine> world_transforms(const Skeleton& skeleton, const Posture& posture) {
  std::vector<Affine> world;
  detail::write_world_transforms(skeleton, posture, world);
  return world;
}

}  // namespace supple

#include "supple/core/restore_macros.inc"
