#pragma once

#include "supple/core/hide_macros.inc"

#include <cstdint>
#include <vector>

#include "supple/core/random.hpp"
#include "supple/geometry/shapes.hpp"

/// Varied rigid shapes to train on.
namespace supple::detail {

using Outline = std::vector<Vector<double, 2>>;

}  // namespace supple::detail

namespace supple::shapes {

/// Shapes that are smooth, sharp, thin, holed, hollow and toothed, in turn, with random proportions. Each is centred,
/// and its longest side is between 0.7 and 1.3 times `size`. Shape i depends on the seed and i alone.
template <Real T, int Dim = 3>
[[nodiscard]] std::vector<SurfaceMesh<T, Dim>> collider_library(T size, int count = 40, std::uint64_t seed = 0);

}  // namespace supple::shapes

#ifndef SUPPLE_COMPILED
#include "supple/geometry/collider_library.ipp"
#endif

#include "supple/core/restore_macros.inc"
