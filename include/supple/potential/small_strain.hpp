#pragma once

#include <concepts>

#include "supple/core/rigid_motion.hpp"
#include "supple/elasticity/concept.hpp"

namespace supple::detail {

/// Green's strain from the displacement's gradient H = F - I.
template <Lanes V, int Dim>
[[nodiscard]] Tensor<V, Dim> strain_of_gradient(const Tensor<V, Dim>& h) {
  return (h + h.transpose() + h.transpose() * h) * simd::constant<V>(0.5);
}

/// The rotation Q of `Frames::carried`, in every lane. With it F = Q + G, for the gradient G of the displacements.
template <Real T, int Dim>
class CarriedTurn {
 public:
  using Square = Tensor<Pack<T>, Dim>;

  explicit CarriedTurn(const RigidMotion<Dim>& carried = {})
      : turns_(!carried.is_identity()), rotation_(to_tensor<Pack<T>>(to_matrix(converted<T>(carried.rotation)))) {}

  [[nodiscard]] Square deformation(const Square& gradient) const { return rotation_ + gradient; }

  /// From G to H = Q^T F - I, and the transpose, which takes a stress back.
  [[nodiscard]] Square undo(const Square& gradient) const {
    return turns_ ? rotation_.transpose() * gradient : gradient;
  }
  [[nodiscard]] Square redo(const Square& stress) const { return turns_ ? rotation_ * stress : stress; }

 private:
  bool turns_;
  Square rotation_;
};

template <Real T, int Dim>
struct StrainResponse {
  Pack<T> energy;               ///< J/m^3
  Tensor<Pack<T>, Dim> stress;  ///< The first Piola-Kirchhoff.
};

/// Below this strain, a material departs from Hooke's law by less than F = I + H loses to rounding: it is about the
/// root of the scalar's precision.
template <Real T>
inline constexpr T least_strain = std::same_as<T, float> ? T(4e-4) : T(2e-8);

/// A material's energy and stress at F = I + H. Steel under its own weight has a strain of 1e-8, which a float F cannot
/// hold. So if `magnify`, a strain E below the least is scaled up to it, by s, and the answer back down:
///
///   psi = psi(I + s E) / s^2,   P = F sym P(I + s E) / s
///
/// That holds for any material that is unstressed at rest, and that turning costs nothing.
template <class Material, Real T, int Dim>
[[nodiscard]] StrainResponse<T, Dim> respond_to_strain(const Material& material, const Tensor<Pack<T>, Dim>& h,
                                                       const Lame<Pack<T>>& lame, bool magnify) {
  using V = Pack<T>;
  using Square = Tensor<V, Dim>;
  const Square f = h + Square::identity();
  const Square strain = strain_of_gradient(h);
  const V size2 = inner(strain, strain);
  // A mirrored cell has no Green strain either.
  const auto small = (size2 < V(magnify ? least_strain<T> * least_strain<T> : 0)) & (determinant(f) > V(T{0}));
  const bool any = simd::any(small);
  const auto choose = [&](const Square& yes, const Square& no) {
    return Square::generate([&](int i, int j) { return simd::select(small, yes(i, j), no(i, j)); });
  };
  V shrink(T{1});
  Square asked = f;
  if (any) {
    shrink = simd::select(small, simd::max(simd::sqrt(size2) * (1 / least_strain<T>), V(T(1e-15))), shrink);
    asked = choose(Square::identity() + strain * (T{1} / shrink), f);
  }
  const V energy = material.energy(asked, lame) * shrink * shrink;
  const Square stress = stress_of(material, asked, lame);
  return {energy, any ? choose(f * (stress + stress.transpose()) * (shrink * T{0.5}), stress) : stress};
}

}  // namespace supple::detail
