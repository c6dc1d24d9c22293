#pragma once

#include <string>

#include "supple/io/archive.hpp"
#include "supple/rig/bones.hpp"
#include "supple/rig/rig_pose.hpp"

/// A rig in an archive, without its animations.
namespace supple::detail {

[[nodiscard]] Simplices<3> get_faces(const Archive& archive, const std::string& name, Index vertex_count);

/// As three lists: NAME.vertices, NAME.joints and NAME.values.
template <Real T>
void put_weights(Archive& archive, const std::string& name, const SkinWeights<T>& weights);

template <Real T>
[[nodiscard]] SkinWeights<T> get_weights(const Archive& archive, const std::string& name, Index vertices, Index joints);

template <Real T>
void put_rig(Archive& archive, const Rig<T>& rig);

template <Real T>
[[nodiscard]] Rig<T> get_rig(const Archive& archive);

void put_rig_pose(Archive& archive, const RigPose& pose);

/// `pose` gives the sizes.
[[nodiscard]] RigPose get_rig_pose(const Archive& archive, RigPose pose);

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/io/rig_archive.ipp"
#endif
