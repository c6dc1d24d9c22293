#pragma once

#include "supple/core/hide_macros.inc"

// The methods for characters, with their training and their files. They stand apart from supple.hpp so that a program
// compiles only what it uses.

#include "supple/body/stiffness_cubature.hpp"
#include "supple/body/tailor.hpp"
#include "supple/collider/fit_capsules.hpp"
#include "supple/collider/grid_sdf.hpp"
#include "supple/geometry/mannequin.hpp"
#include "supple/subspace/unposed_handles.hpp"
#include "supple/train/avatar.hpp"
#include "supple/train/estimate_tissue.hpp"
#include "supple/train/full_flesh.hpp"
#include "supple/train/particle_file.hpp"
#include "supple/train/train_cloth.hpp"
#include "supple/train/train_flesh.hpp"

namespace supple {

/// Finite elements in a layer of flesh, on a skeleton that is driven (Romero 2024, 3.2 to 3.5).
template <Real T, Collider C = GridSdf<T, 3>>
using SoftAvatar = Simulator<Unposed<FullSpace<T, 3>>, FungSkin, BackwardEuler<T>, C, NoCorrection>;

/// The same flesh on a few handles, and a skeleton that is simulated (Romero 2024, 3.6 to 3.8).
template <Real T, Collider C = GridSdf<T, 3>, Correction R = NoCorrection>
using SoftSkeleton = Simulator<Unposed<Bgbc<T, 3, StiffnessCubature>>, FungSkin, BackwardEuler<T>, C, R>;

/// Skinning, a network for what it misses at rest, and a spring on each vertex for the jiggle (Jin 2024, chapter 2).
template <Real T, Collider C = Sphere<T, 3>>
using SpringFlesh = ParticleSimulator<Skinned<T>, ZeroLengthSprings, ClosedForm<T>, C, QuasistaticNet<T>>;

/// A loose garment from a few ropes and two networks (Jin 2024, chapter 3).
template <Real T>
using RopeCloth = ParticleSimulator<RopeChains<T>, Ropes<T>, CentralDifference<T>, BoneCapsule<T>,
                                    Sum<NeuralSkin<RopeChains<T>>, NeuralShape<RopeChains<T>>, Clearance<T>>>;

}  // namespace supple

#include "supple/core/restore_macros.inc"
