#pragma once

#include "supple/potential/concept.hpp"

namespace supple {

/// The work against a uniform acceleration g: minus the sum of m g . u, which is linear in a linear subspace's state.
template <Subspace S>
class Gravity {
 public:
  using T = typename S::Scalar;
  static constexpr int dim = S::dim;
  static constexpr bool abrupt = false;

  explicit Gravity(const S& subspace) : unit_loads_(subspace.size(), dim), load_(Vector<T>::Zero(subspace.size())) {
    const Body<T, dim>& body = subspace.body();
    const Indices vertices = all_vertices(body);
    for (int axis = 0; axis < dim; ++axis) {
      Vector<T> load = load_;
      subspace.pull_back(load_, vertices, body.masses() * Vector<T, dim>::Unit(axis).transpose(), load);
      unit_loads_.col(axis) = load;
    }
  }

  /// In m/s^2.
  void set(const Vector<T, dim>& acceleration) {
    detail::require(acceleration.allFinite(), "gravity is not finite");
    load_ = unit_loads_.lazyProduct(acceleration);
  }

  static void mark(Shape<T, dim>& /*shape*/) {}

  double evaluate(const Shape<T, dim>& shape, Slope<T, dim>& slope) const {
    slope.state -= load_;
    return -load_.template cast<double>().dot(shape.state.template cast<double>());
  }

  static void linearize(const Shape<T, dim>& /*shape*/, typename S::Hessian& /*hessian*/) {}

 private:
  Matrix<T, Eigen::Dynamic, dim> unit_loads_;
  Vector<T> load_;
};

}  // namespace supple
