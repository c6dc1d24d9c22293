#pragma once

#include <array>

#include "supple/potential/concept.hpp"

namespace supple::detail {

/// The work against a uniform acceleration g: minus the sum of m g . u, which is linear in a linear subspace's state.
template <Subspace S>
class Gravity {
 public:
  using T = typename S::Scalar;
  static constexpr int dim = S::dim;
  static constexpr bool abrupt = false;

  explicit Gravity(const S& subspace) : load_(Vector<T>::Zero(subspace.size())) {
    const Body<T, dim>& body = subspace.body();
    const Indices vertices = all_vertices(body);
    for (int axis = 0; axis < dim; ++axis) {
      Vector<T> load = load_;
      Points<T, dim> weights = Points<T, dim>::Zero(body.vertex_count(), dim);
      for (const int vertex : vertices) {
        weights(vertex, axis) = body.masses()(vertex);
      }
      subspace.pull_back(load_, vertices, weights, load);
      at(unit_loads_, axis) = load;
    }
  }

  /// In m/s^2.
  void set(const Vector<T, dim>& acceleration) {
    require(acceleration.allFinite(), "gravity is not finite");
    load_.setZero();
    for (int axis = 0; axis < dim; ++axis) {
      load_ += acceleration(axis) * at(unit_loads_, axis);
    }
  }

  static void mark(Shape<T, dim>& /*shape*/) {}

  double evaluate(const Shape<T, dim>& shape, Slope<T, dim>& slope) const {
    slope.state -= load_;
    return -load_.template cast<double>().dot(shape.state.template cast<double>());
  }

  template <HessianOf<T, dim> H>
  static void linearize(const Shape<T, dim>& /*shape*/, H& /*hessian*/) {}

 private:
  std::array<Vector<T>, dim> unit_loads_;
  Vector<T> load_;
};

}  // namespace supple::detail
