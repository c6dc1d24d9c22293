#pragma once

#include "supple/core/tensor.hpp"
#include "supple/elasticity/concept.hpp"
#include "supple/elasticity/isotropic.hpp"

namespace supple {

/// Stable Neo-Hookean solid (Smith et al. 2018), without the barrier at the origin:
///
///   psi(F) = mu/2 (|F|^2 - Dim) - mu (J - 1) + (lambda + mu)/2 (J - 1)^2,   J = det F
///
/// Finite for inverted elements. Adding mu to lambda makes small strains match linear elasticity.
struct StableNeoHookean {
  /// Written in H = F - I, where the terms of first order cancel on paper and not in floating point.
  template <Lanes V, int Dim>
  [[nodiscard]] static V energy(const Tensor<V, Dim>& f, const Lame<V>& lame) {
    const V half = simd::constant<V>(0.5);
    const Tensor<V, Dim> h = f - Tensor<V, Dim>::Identity();
    const Tensor<V, Dim> minors = cofactor(h);
    V beyond_trace = inner(h.col(0), minors.col(0));  // J - 1 - tr H
    if constexpr (Dim == 3) {
      beyond_trace += minors.trace();
    }
    const V swelling = h.trace() + beyond_trace;
    return lame.mu * (half * inner(h, h) - beyond_trace) + half * (lame.lambda + lame.mu) * swelling * swelling;
  }

  template <Lanes V, int Dim>
  [[nodiscard]] static Tensor<V, Dim> stress(const Tensor<V, Dim>& f, const Lame<V>& lame) {
    const Tensor<V, Dim> minors = cofactor(f);
    return f * lame.mu + minors * tension(inner(f.col(0), minors.col(0)), lame);
  }

  template <Lanes V, int Dim>
  [[nodiscard]] static Stiffness<V, Dim> stiffness(const Tensor<V, Dim>& f, const Lame<V>& lame) {
    const RotationSvd<V, Dim> svd = rotation_svd(f);
    const V pull = tension(svd.sigma.prod(), lame);
    const Tensor<V, Dim, 1> areas = cofactor<V, Dim>(svd.sigma.asDiagonal()).diagonal();  // dJ / d sigma

    PrincipalStiffness<V, Dim> principal;
    principal.scaling =
        areas.lazyProduct(areas.transpose()) * (lame.lambda + lame.mu) + Tensor<V, Dim>::Identity() * lame.mu;
    detail::for_each_axis_pair<Dim>([&](int p, int q) {
      V coupling = pull;  // times d^2 J / d sigma_p d sigma_q
      if constexpr (Dim == 3) {
        coupling *= svd.sigma(3 - p - q);
      }
      principal.scaling(p, q) += coupling;
      principal.scaling(q, p) += coupling;
      principal.twist(p, q) = lame.mu + coupling;
      principal.flip(p, q) = lame.mu - coupling;
    });
    return projected_stiffness(svd, principal);
  }

 private:
  /// d psi / dJ
  template <Lanes V>
  [[nodiscard]] static V tension(const V& determinant, const Lame<V>& lame) {
    return (lame.lambda + lame.mu) * (determinant - simd::constant<V>(1)) - lame.mu;
  }
};

static_assert(Elasticity<StableNeoHookean>);

}  // namespace supple
