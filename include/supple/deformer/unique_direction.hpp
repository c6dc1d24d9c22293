#pragma once

#include "supple/core/hide_macros.inc"

#include "supple/deformer/concept.hpp"

namespace supple {

/// Matches points along one direction for each contact, as if the objects had met by a translation (Brunel 2021,
/// section 4.2.2). The mapped regions reach beyond the intersection, up to the silhouettes.
struct UniqueDirection {
  [[nodiscard]] static detail::deformer::MappedRegion map(const detail::deformer::Contact& contact, int side);
};

}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/deformer/unique_direction.ipp"
#endif

#include "supple/core/restore_macros.inc"
