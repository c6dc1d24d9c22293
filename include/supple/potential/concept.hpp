#pragma once

#include <concepts>
#include <span>

#include "supple/body/element_pack.hpp"
#include "supple/body/shape.hpp"
#include "supple/body/touch.hpp"
#include "supple/subspace/concept.hpp"

namespace supple::detail {

/// What a potential adds its second derivatives to. All must be positive semi-definite.
template <class H, class T, int Dim>
concept HessianOf = requires(H hessian, T scale, int vertex, const Tensor<T, Dim>& stiffness,
                             const Touch<T, Dim>& touch, std::span<const ElementPack<T, Dim>> packs,
                             Tensor<Pack<T>, Dim * Dim> (*by_cells)(const ElementPack<T, Dim>&)) {
  hessian.add_mass(scale);
  hessian.add_vertex(vertex, stiffness);
  hessian.add_touch(touch);
  hessian.add_cells(packs, by_cells);
};

/// The least that `HessianOf` asks for, against which potentials and corrections are checked. Never defined.
template <Real T, int Dim>
struct AnyHessian {
  void add_mass(T scale);
  void add_vertex(int vertex, const Tensor<T, Dim>& stiffness);
  void add_touch(const Touch<T, Dim>& touch);
  void add_stencil(const Stencil<T, Dim>& stencil);  ///< In a nodal subspace only.
  template <class Stiffness>
  void add_cells(std::span<const ElementPack<T, Dim>> packs, const Stiffness& stiffness);
};

/// One term of the energy that an integrator minimises, on subspace S.
///
/// - `mark` adds the vertices that it will read to `shape.placed`, once `dented` and `near` are known.
/// - `evaluate` returns the energy, in J, and adds its gradient to the slope.
/// - `linearize` adds its Hessian at the shape last evaluated.
/// - `abrupt` says whether that Hessian changes too fast to be reused from one iteration to the next. Only an abrupt
///   potential may add to single vertices.
template <class P, class S>
concept Potential =
    Subspace<S> && requires(P potential, Shape<typename S::Scalar, S::dim>& shape,
                            Slope<typename S::Scalar, S::dim>& slope, AnyHessian<typename S::Scalar, S::dim>& hessian) {
      potential.mark(shape);
      { potential.evaluate(shape, slope) } -> std::same_as<double>;
      potential.linearize(shape, hessian);
      { P::abrupt } -> std::convertible_to<bool>;
    };

}  // namespace supple::detail
