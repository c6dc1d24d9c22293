#pragma once

// The whole library in one file, for SUPPLE_IMPLEMENTATION.

// NOLINTBEGIN(bugprone-suspicious-include)
#include "supple/compiled/body.cpp"
#include "supple/compiled/collider.cpp"
#include "supple/compiled/contact.cpp"
#include "supple/compiled/core.cpp"
#include "supple/compiled/correction.cpp"
#include "supple/compiled/deformer.cpp"
#include "supple/compiled/figures.cpp"
#include "supple/compiled/geometry.cpp"
#include "supple/compiled/io.cpp"
#include "supple/compiled/methods_double.cpp"
#include "supple/compiled/methods_float_2d.cpp"
#include "supple/compiled/methods_float_3d.cpp"
#include "supple/compiled/rig.cpp"
#include "supple/compiled/simulator.cpp"
#include "supple/compiled/subspace.cpp"
#include "supple/compiled/train.cpp"
#include "supple/compiled/world.cpp"
#include "supple/compiled/world_parts.cpp"
// NOLINTEND(bugprone-suspicious-include)
