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

  explicit MassTerms(const ErasedSubspace<T, Dim>& subspace)
      : mass_(subspace.body().masses().template cast<double>().sum()),
        target_(Vector<double>::Zero(subspace.size())),
        load_(target_) {
    const Body<T, Dim>& body = subspace.body();
    const Indices vertices = all_vertices(body);
    const Vector<T> rest = Vector<T>::Zero(subspace.size());
    for (int axis = 0; axis < Dim; ++axis) {
      Vector<T> load = rest;
      Points<T, Dim> weights = Points<T, Dim>::Zero(body.vertex_count(), Dim);
      weights.col(axis) = body.masses();
      subspace.pull_back(rest, vertices, weights, load);
      at(unit_loads_, axis) = load.template cast<double>();
    }
  }

  [[nodiscard]] double mass() const { return mass_; }
  [[nodiscard]] double weight() const { return weight_; }
  [[nodiscard]] double acceleration() const { return acceleration_; }  ///< The size of g.

  /// `weight` is in 1/s^2, and zero for statics.
  void aim(const Vector<double>& target, double weight) {
    target_ = target.head(target_.size());
    weight_ = weight;
  }

  /// In m/s^2.
  void set_gravity(const Tensor<double, Dim, 1>& acceleration) {
    acceleration_ = norm(acceleration);
    load_.setZero();
    for (int axis = 0; axis < Dim; ++axis) {
      load_ += acceleration[axis] * at(unit_loads_, axis);
    }
  }

  /// Writes their gradient.
  Value evaluate(FloatingSpace<T, Dim>& space, const Vector<double>& state, Vector<double>& slope) {
    offset_ = state.head(target_.size()) - target_;
    space.momentum(offset_, slope);
    const Value value{weight_ * offset_.dot(slope) / 2, -load_.dot(state.head(target_.size()))};
    slope = weight_ * slope - load_;
    return value;
  }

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
