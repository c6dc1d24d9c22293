// Combinations that cannot work. check.cmake reads the comments.
#include "supple/collider/primitives.hpp"
#include "supple/methods.hpp"

using namespace supple;

using Full = FullSpace<float, 3>;
using Rubber = StableNeoHookean;
using Euler = BackwardEuler<float>;
using Ball = Sphere<float, 3>;
using Fine = Simulator<Full, Rubber, Euler, Ball, NoCorrection>;

#ifdef SUPPLE_REFUSED
struct NoEnergy {};
struct NoQuery : Placed<float, 3> {};

// Misses IntegratorHasTheSubspacesScalar
using A = Simulator<Full, Rubber, BackwardEuler<double>, Ball, NoCorrection>;
// Misses ColliderHasTheSubspacesScalarAndDimension
using B = Simulator<Full, Rubber, Euler, Sphere<float, 2>, NoCorrection>;
// Misses CorrectionActsOnThisSubspaceAndCollider
using C = Simulator<Full, Rubber, Euler, Ball, Sum<ContactCentric<float, 3>>>;
// Misses HasEnergyDensity
using D = Simulator<Full, NoEnergy, Euler, Ball, NoCorrection>;
// Misses Collider
using E = Simulator<Full, Rubber, Euler, NoQuery, NoCorrection>;
// Misses Kinematics
using F = Simulator<Rubber, Rubber, Euler, Ball, NoCorrection>;
#endif
