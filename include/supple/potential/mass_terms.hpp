#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "supple/potential/floating_space.hpp"

namespace supple::detail {

/// The two terms that act on a body's mass, in double and in the world's frame. Inertia is how an implicit step sees
/// momentum (Martin et al. 2011), and the work against a uniform acceleration g is linear in the state:
///
///   weight/2 |q - target|_M^2 - sum of m g . u
///
/// Corrections are quasi-static: the state alone carries mass, where Romero 2024, (4.5) and (5.5) give them some.
template <Real T, int Dim>
class MassTerms {
 public:
  struct Value {
    double inertia = 0;  ///< J
    double gravity = 0;  ///< J
  };

  explicit MassTerms(const ErasedSubspace<T, Dim>& subspace);

  [[nodiscard]] double mass() const { return mass_; }
  [[nodiscard]] double weight() const { return weight_; }
  [[nodiscard]] double acceleration() const { return acceleration_; }  ///< The size of g.

  /// `weight` is in 1/s^2, and zero for statics.
  void aim(const Vector<double>& target, double weight);

  /// In m/s^2.
  void set_gravity(const Tensor<double, Dim, 1>& acceleration);

  /// Writes their gradient.
  Value evaluate(FloatingSpace<T, Dim>& space, const Vector<double>& state, Vector<double>& slope);

 private:
  double mass_;
  Vector<double> target_;
  double weight_ = 0;
  std::array<Vector<double>, Dim> unit_loads_;
  Vector<double> load_;
  double acceleration_ = 0;
  Vector<double> offset_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/potential/mass_terms.ipp"
#endif
