#pragma once

#include "supple/core/hide_macros.inc"

#include <concepts>

/// How an implicit integrator solves for each Newton step.
namespace supple {

/// The subspace's own way: dense Cholesky in a reduced one, and conjugate gradients with a coarse level in full space.
struct DefaultSolver {};

/// Cholesky. In full space it allocates and is slower, but its time does not depend on stiffness or on slivers.
struct DirectSolver {};

/// Conjugate gradients that apply the cells' stiffnesses one by one, and never assemble a matrix.
struct MatrixFreeSolver {};

template <class L>
concept LinearSolver =
    std::same_as<L, DefaultSolver> || std::same_as<L, DirectSolver> || std::same_as<L, MatrixFreeSolver>;

}  // namespace supple

#include "supple/core/restore_macros.inc"
