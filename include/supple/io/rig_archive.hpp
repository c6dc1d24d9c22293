#pragma once

#include <string>

#include "supple/io/archive.hpp"
#include "supple/rig/bones.hpp"
#include "supple/rig/rig_pose.hpp"

/// A rig in an archive, without its animations.
namespace supple::detail {

[[nodiscard]] Simplices<3> get_faces(const Archive& archive, const std::string& name, Index vertex_count);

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
