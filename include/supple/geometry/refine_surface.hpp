#pragma once

#include "supple/core/hide_macros.inc"

#include <utility>
#include <vector>

#include "supple/geometry/mesh.hpp"

namespace supple {
namespace detail {

/// Cuts the mesh as `subdivided` says. Returns the two ends of the edge that each new vertex halves.
template <int Dim>
std::vector<std::pair<int, int>> halve_edges(SurfaceMesh<double, Dim>& mesh, double longest);

}  // namespace detail

/// The same shape with its edges halved, the longest of each face first, until none is longer than `longest`. Its own
/// vertices keep their numbers.
template <Real T, int Dim>
[[nodiscard]] SurfaceMesh<T, Dim> subdivided(const SurfaceMesh<T, Dim>& mesh, double longest);

}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/geometry/refine_surface.ipp"
#endif

#include "supple/core/restore_macros.inc"
