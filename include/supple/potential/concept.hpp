#pragma once

#include <concepts>

#include "supple/body/shape.hpp"
#include "supple/subspace/concept.hpp"

namespace supple {

/// One term of the energy that an integrator minimises, on subspace S.
///
///   mark       adds the vertices that it will read to `shape.placed`, once `dented` and `near` are known
///   evaluate   returns the energy, in J, and adds its gradient to the slope
///   linearize  adds a positive semi-definite Hessian at the shape last evaluated, through the Hessian's
///              `add_mass`, `add_vertex` and `add_cells`
///   abrupt     whether that Hessian changes too fast to be reused from one iteration to the next
template <class P, class S>
concept Potential = Subspace<S> && requires(P potential, Shape<typename S::Scalar, S::dim>& shape,
                                            Slope<typename S::Scalar, S::dim>& slope, typename S::Hessian& hessian) {
  potential.mark(shape);
  { potential.evaluate(shape, slope) } -> std::same_as<double>;
  potential.linearize(shape, hessian);
  { P::abrupt } -> std::convertible_to<bool>;
};

}  // namespace supple
