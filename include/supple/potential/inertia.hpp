#pragma once

#include <utility>

#include "supple/potential/concept.hpp"

namespace supple::detail {

/// weight/2 |q - target|^2 in the mass norm: how an implicit step sees momentum (Martin et al. 2011).
/// Corrections are quasi-static: the state alone carries mass, where Romero 2024, (4.5) and (5.5) give them some.
template <Subspace S>
class Inertia {
 public:
  using T = typename S::Scalar;
  static constexpr bool abrupt = false;

  explicit Inertia(S subspace) : subspace_(std::move(subspace)), target_(Vector<T>::Zero(subspace_.size())) {}

  /// `weight` is in 1/s^2, and zero for statics.
  void aim(const Vector<T>& target, T weight) {
    target_ = target;
    weight_ = weight;
  }

  static void mark(Shape<T, S::dim>& /*shape*/) {}

  double evaluate(const Shape<T, S::dim>& shape, Slope<T, S::dim>& slope) {
    offset_ = shape.state - target_;
    subspace_.momentum(offset_, momentum_);
    slope.state += weight_ * momentum_;
    return 0.5 * weight_ * offset_.template cast<double>().dot(momentum_.template cast<double>());
  }

  template <HessianOf<T, S::dim> H>
  void linearize(const Shape<T, S::dim>& /*shape*/, H& hessian) const {
    hessian.add_mass(weight_);
  }

 private:
  S subspace_;
  Vector<T> target_;
  T weight_ = 0;
  Vector<T> offset_;
  Vector<T> momentum_;
};

}  // namespace supple::detail
