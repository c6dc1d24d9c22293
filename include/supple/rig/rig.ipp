#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "supple/rig/rig.hpp"

namespace supple {

template <Real T>
SUPPLE_INLINE std::vector<Affine> skinning_transforms(const Rig<T>& rig, const Posture& posture) {
  std::vector<Affine> transforms = world_transforms(rig.skeleton, posture);
  detail::require(rig.inverse_binds.size() == transforms.size(), "the rig has ", transforms.size(), " joints, but ",
                  rig.inverse_binds.size(), " inverse bind matrices");
  for (std::size_t joint = 0; joint < transforms.size(); ++joint) {
    transforms[joint] = transforms[joint] * rig.inverse_binds[joint];
  }
  return transforms;
}

SUPPLE_FOR_SCALARS(FUNCTION, skinning_transforms)

}  // namespace supple

namespace supple::detail {

template <Real T>
SUPPLE_INLINE double morph_weight(const Rig<T>& rig, const Posture& posture, std::size_t number) {
  const MorphTarget<T>& morph = rig.morphs[number];
  const double given = number < posture.morphs.size() ? posture.morphs[number] : 0;
  require(std::isfinite(given), "the weight of the morph target \"", morph.name, "\" is not finite");
  if (morph.joint < 0) {
    return given;
  }
  require(morph.joint < std::min<Index>(rig.skeleton.size(), std::ssize(posture.joints)) && morph.entry >= 0 &&
              morph.entry < 9,
          "the morph target \"", morph.name, "\" follows a joint or an entry that the posture lacks");
  return given + joint_turn(rig.skeleton, posture, morph.joint)(morph.entry / 3, morph.entry % 3) -
         (morph.entry % 4 == 0 ? 1 : 0);
}

SUPPLE_FOR_SCALARS(FUNCTION, morph_weight)

template <Real T>
SUPPLE_INLINE Points<T, 3> morphed_vertices(const Rig<T>& rig, const Posture& posture) {
  require(posture.morphs.size() <= rig.morphs.size(), "the posture weighs ", posture.morphs.size(),
          " morph targets, but the rig has ", rig.morphs.size());
  Points<T, 3> vertices = rig.vertices;
  for (std::size_t m = 0; m < rig.morphs.size(); ++m) {
    const MorphTarget<T>& morph = rig.morphs[m];
    const auto weight = static_cast<T>(morph_weight(rig, posture, m));
    for (Index i = 0; weight != 0 && i < morph.offsets.rows(); ++i) {
      vertices.row(at(morph.vertices, i)) += weight * morph.offsets.row(i);
    }
  }
  return vertices;
}

SUPPLE_FOR_SCALARS(FUNCTION, morphed_vertices)

}  // namespace supple::detail
