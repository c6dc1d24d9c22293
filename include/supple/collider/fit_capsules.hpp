#pragma once

#include "supple/core/hide_macros.inc"

#include <vector>

#include "supple/collider/bone_capsule.hpp"
#include "supple/core/decompositions.hpp"
#include "supple/geometry/refine_rig.hpp"

namespace supple {

/// Analytic primitives in place of a character's mesh (Jin 2024, figure 3.6): a capsule for the vertices of each bone,
/// along whichever of their principal axes fits best. So a limb's runs along it, and one of the trunk lies across. Each
/// hand, foot and head gets one. The rig must be `standing`.
template <Real T>
[[nodiscard]] std::vector<BoneCapsule<T>> fit_capsules(const Rig<T>& coarse);

}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/collider/fit_capsules.ipp"
#endif

#include "supple/core/restore_macros.inc"
