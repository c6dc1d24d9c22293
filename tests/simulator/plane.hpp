#pragma once

#include "supple/collider/one_of.hpp"
#include "supple/collider/primitives.hpp"
#include "supple/elasticity/stable_neo_hookean.hpp"
#include "supple/geometry/shapes.hpp"
#include "supple/integrator/backward_euler.hpp"
#include "supple/simulator.hpp"
#include "supple/subspace/bgbc.hpp"
#include "supple/subspace/full_space.hpp"

namespace supple::test {

using Vec2 = Vector<double, 2>;
using Full2 = FullSpace<double, 2>;
using Handles2 = Bgbc<double, 2>;

template <class S>
using Planar = Simulator<S, StableNeoHookean, BackwardEuler<double>,
                         OneOf<Plane<double, 2>, Sphere<double, 2>, RoundedBox<double, 2>>, NoCorrection>;

}  // namespace supple::test
