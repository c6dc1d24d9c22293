#pragma once

#include "supple/core/hide_macros.inc"

#include "supple/collider/descriptor_sdf.hpp"
#include "supple/collider/grid_sdf.hpp"
#include "supple/correction/compliance.hpp"
#include "supple/correction/contact_centric.hpp"
#include "supple/correction/descriptor_field.hpp"
#include "supple/correction/internal.hpp"
#include "supple/correction/object_centric.hpp"
#include "supple/correction/relaxation.hpp"
#include "supple/correction/sum.hpp"
#include "supple/elasticity/stable_neo_hookean.hpp"
#include "supple/integrator/backward_euler.hpp"
#include "supple/simulator.hpp"
#include "supple/subspace/bgbc.hpp"
#include "supple/subspace/full_space.hpp"
#include "supple/subspace/modal.hpp"

namespace supple {

/// Finite elements on every vertex: the ground truth.
template <Real T, int Dim>
using FullFem = Simulator<FullSpace<T, Dim>, StableNeoHookean, BackwardEuler<T>, GridSdf<T, Dim>, NoCorrection>;

/// A few handles carry the motion (Wang et al. 2015): fast, and too smooth to dent.
template <Real T, int Dim>
using LinearSubspace = Simulator<Bgbc<T, Dim>, StableNeoHookean, BackwardEuler<T>, GridSdf<T, Dim>, NoCorrection>;

/// The lowest modes of vibration (Pentland and Williams 1989): the classical reduced model.
template <Real T, int Dim>
using ModalSubspace = Simulator<Modal<T, Dim>, StableNeoHookean, BackwardEuler<T>, GridSdf<T, Dim>, NoCorrection>;

/// The handles of `LinearSubspace`, and two fields over the whole body that are learned from a recorded interaction
/// (Romero et al. 2021). `C` may be a collider with parameters, such as a `Sphere`.
template <Real T, int Dim, Collider C = GridSdf<T, Dim>>
using HandleCorrections =
    Simulator<Bgbc<T, Dim>, StableNeoHookean, BackwardEuler<T>, C, Sum<Internal<T, Dim>, ObjectCentric<T, Dim>>>;

/// The handles of `LinearSubspace`, and a dent that is learned for one collider (Romero 2024, chapter 5).
template <Real T, int Dim>
using ContactCentricLearning = Simulator<Bgbc<T, Dim>, StableNeoHookean, BackwardEuler<T>, GridSdf<T, Dim>,
                                         Sum<Relaxation<T, Dim>, ContactCentric<T, Dim>>>;

/// A dent that is learned once for a body, and serves any collider (Romero et al. 2023).
template <Real T, int Dim>
using ColliderDescriptors = Simulator<Bgbc<T, Dim>, StableNeoHookean, BackwardEuler<T>, DescriptorSdf<T, Dim>,
                                      Sum<Relaxation<T, Dim>, DescriptorField<T, Dim>>>;

/// The handles of `LinearSubspace`, and the dent that linear elasticity gives: for any colliders, with no training.
template <Real T, int Dim>
using CompliantContact = Simulator<Bgbc<T, Dim>, StableNeoHookean, BackwardEuler<T>, GridSdf<T, Dim>,
                                   Sum<Relaxation<T, Dim>, Compliance<T, Dim>>>;

}  // namespace supple

#include "supple/core/restore_macros.inc"
