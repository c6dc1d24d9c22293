#pragma once

#include <string_view>
#include <vector>

#include "supple/rig/skeleton.hpp"

namespace supple {

SUPPLE_INLINE int find_joint(const Skeleton& skeleton, std::string_view name) {
  for (int joint = 0; joint < skeleton.size(); ++joint) {
    if (skeleton[joint].name == name) {
      return joint;
    }
  }
  detail::fail("the skeleton has no joint \"", name, '"');
}

SUPPLE_INLINE Posture rest_posture(const Skeleton& skeleton) {
  Posture posture;
  for (const Joint& joint : skeleton.joints) {
    posture.joints.push_back(joint.rest);
  }
  return posture;
}

}  // namespace supple

namespace supple::detail {

SUPPLE_INLINE void check_parents(const Skeleton& skeleton) {
  for (int joint = 0; joint < skeleton.size(); ++joint) {
    require(skeleton[joint].parent >= -1 && skeleton[joint].parent < joint, "the joint \"", skeleton[joint].name,
            "\" must come after its parent");
  }
}

SUPPLE_INLINE void write_world_transforms(const Skeleton& skeleton, const Posture& posture,
                                          std::vector<Affine>& world) {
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

}  // namespace supple::detail

namespace supple {

SUPPLE_INLINE std::vector<Affine> world_transforms(const Skeleton& skeleton, const Posture& posture) {
  std::vector<Affine> world;
  detail::write_world_transforms(skeleton, posture, world);
  return world;
}

}  // namespace supple
