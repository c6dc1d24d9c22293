#pragma once

#include "supple/core/hide_macros.inc"

#include "supple/rig/rig.hpp"

namespace supple::shapes {

/// A stocky animal of 1.75 m from nose to tail, with about so many vertices. It stands on y = 0 and looks along z. Its
/// animations are "trot", "walk" and "gallop", which begin still and last four seconds.
template <Real T>
[[nodiscard]] Rig<T> quadruped(int vertices = 4200);

}  // namespace supple::shapes

#ifndef SUPPLE_COMPILED
#include "supple/geometry/quadruped.ipp"
#endif

#include "supple/core/restore_macros.inc"
