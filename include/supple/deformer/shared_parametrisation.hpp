#pragma once

#include "supple/core/hide_macros.inc"

#include "supple/deformer/concept.hpp"

namespace supple {

/// Matches the two buried regions through a parametrisation that they share (Brunel 2021, section 4.2.1): an affine
/// map between their coordinates, and a harmonic field that makes the points of the intersection curve agree.
/// The surface wraps around what presses on it, but stretches where that sinks deep.
struct SharedParametrisation {
  [[nodiscard]] static detail::deformer::MappedRegion map(const detail::deformer::Contact& contact, int side);
};

}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/deformer/shared_parametrisation.ipp"
#endif

#include "supple/core/restore_macros.inc"
