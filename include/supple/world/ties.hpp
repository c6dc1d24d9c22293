#pragma once

#include "supple/world/assembly.hpp"

namespace supple::detail::world {

// Each adds to the ties of two bodies, and the first two return how many they made.

/// At the samples of either that lie on the other or in it, as far apart as a patch's pairs.
template <int Dim>
Index tie_where_touching(Assembly<Dim>& all, BodyId first, BodyId second);

/// At the places of their surfaces that are nearest to each point.
template <int Dim>
Index tie_at(Assembly<Dim>& all, BodyId first, BodyId second, const Points<double, Dim>& points);

/// From the origin of a rigid hand to the nearest place of a body. `stiffness` is in N/m.
template <int Dim>
void hold_by_spring(Assembly<Dim>& all, BodyId body, BodyId hand, double stiffness);

}  // namespace supple::detail::world

#ifndef SUPPLE_COMPILED
#include "supple/world/ties.ipp"
#endif
