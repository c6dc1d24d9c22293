#pragma once

#include "supple/core/hide_macros.inc"

#include <cmath>
#include <cstddef>
#include <utility>

#include "supple/geometry/distance.hpp"
#include "supple/geometry/repair.hpp"

namespace supple {
namespace detail {

// Each step is given the faces at each edge, and returns whether it changed them.

void repair_surface(Draft<3>& draft, const RepairOptions& options);

}  // namespace detail

/// Makes a surface fit to collide with or to fill: welds its seams, removes flat, repeated and stray faces and unused
/// vertices, and turns it outward. What remains keeps its order, so a clean mesh comes back unchanged. Holes stay.
template <Real T>
[[nodiscard]] Repaired<SurfaceMesh<T>> repair(const SurfaceMesh<T>& mesh, const RepairOptions& options = {}) {
  detail::Draft<3> draft = detail::begin_repair(mesh.vertices, mesh.faces);
  detail::repair_surface(draft, options);
  return {{detail::end_repair<T, 3>(draft), std::move(draft.cells)}, std::move(draft.report)};
}

}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/geometry/repair_surface.ipp"
#endif

#include "supple/core/restore_macros.inc"
