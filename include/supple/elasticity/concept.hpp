#pragma once

#include <concepts>

#include "supple/body/body.hpp"
#include "supple/core/tensor.hpp"

namespace supple {

/// The second derivative of an energy density by F, whose entries are numbered column by column.
template <Lanes V, int Dim>
using Stiffness = Tensor<V, Dim * Dim>;

namespace detail {

template <class E, class V, int Dim>
concept ElasticityOn = requires(const E material, const Tensor<V, Dim>& f, const Lame<V>& lame) {
  { material.energy(f, lame) } -> std::same_as<V>;
  { material.stress(f, lame) } -> std::same_as<Tensor<V, Dim>>;
  { material.stiffness(f, lame) } -> std::same_as<Stiffness<V, Dim>>;
};

}  // namespace detail

/// What does this deformation cost? For a deformation gradient F, or one in each lane of a pack:
///
///   energy     psi(F), in J/m^3, zero at F = I
///   stress     d psi / dF, the first Piola-Kirchhoff stress
///   stiffness  d^2 psi / dF^2, with its negative eigenvalues raised to zero
template <class E>
concept Elasticity = std::copyable<E> && detail::ElasticityOn<E, double, 2> && detail::ElasticityOn<E, Pack<float>, 3>;

}  // namespace supple
