#pragma once

#include <span>
#include <utility>

#include "supple/potential/elastic.hpp"

namespace supple::detail {

/// The strain energy of flesh on a skeleton (Romero 2024, 3.3.1). With x = A u + b the skinning of a vertex,
///
///   F = d u / d rest,   u = A^-1 (x - b)
///
/// so the skinned shape is unstrained in every pose. Its Hessian is by u, and the subspace's turns that to the world.
template <Subspace S, Elasticity E>
class UnposedElastic {
 public:
  using T = typename S::Scalar;
  static constexpr int dim = S::dim;
  static constexpr bool abrupt = false;

  UnposedElastic(const S& subspace, E material, const Cubature<T>& rule)
      : subspace_(subspace),
        elastic_(subspace.body(), std::move(material), rule),
        shape_(subspace.body().vertex_count()),
        slope_(subspace.body().vertex_count()) {}

  [[nodiscard]] const E& material() const { return elastic_.material(); }

  void mark(Shape<T, dim>& shape) {
    shape_.reset(shape.coordinates);
    shape_.dented.insert(shape.dented.items());
    elastic_.mark(shape_);
    shape.placed.insert(NodalSubspace<S> ? shape_.placed.items() : shape.dented.items());
  }

  double evaluate(const Shape<T, dim>& shape, Slope<T, dim>& slope) {
    const Vector<T>& q = shape.coordinates;
    const auto& skin = subspace_.skin_map();
    subspace_.unpose(q, shape_.placed.items(), shape_.smooth);
    for (const int vertex : shape.dented.items()) {
      set_point(shape_.dent, vertex, to_matrix(skin.blend(q, vertex).undo() * to_tensor<T>(point(shape.dent, vertex))));
    }
    for (const int vertex : shape_.placed.items()) {
      set_point(slope_.smooth, vertex, Vector<T, dim>::Zero());
      set_point(slope_.dent, vertex, Vector<T, dim>::Zero());
    }
    const double energy = elastic_.evaluate(shape_, slope_);
    subspace_.pull_back_unposed(q, shape_.placed.items(), slope_.smooth, slope.coordinates);
    for (const int vertex : shape.dented.items()) {
      const auto by_dent = skin.blend(q, vertex).undo().transpose() * to_tensor<T>(point(slope_.dent, vertex));
      add_point(slope.dent, vertex, to_matrix(by_dent));
      skin.pull_back_linear(vertex, outer(by_dent * T{-1}, to_tensor<T>(point(shape_.dent, vertex))),
                            slope.coordinates);
    }
    return energy;
  }

  template <HessianOf<T, dim> H>
  void linearize(const Shape<T, dim>& /*shape*/, H& hessian) {
    elastic_.linearize(shape_, hessian);
  }

 private:
  S subspace_;
  Elastic<T, dim, E> elastic_;
  Shape<T, dim> shape_;  ///< Unposed.
  Slope<T, dim> slope_;
};

/// Takes every vertex back to the rest pose, from the pose in which a state ends.
template <PosedSubspace S, Real T>
[[nodiscard]] Points<T, 3> unposed_positions(const S& subspace, const Vector<T>& state, Points<T, 3> positions) {
  const Vector<T> q = state.head(subspace.size());
  for (const int vertex : all_vertices(subspace.body())) {
    const Vector<T, 3> rest = point(subspace.body().rest(), vertex);
    const auto moved = to_tensor<T>(Vector<T, 3>(point(positions, vertex) - rest));
    set_point(positions, vertex, rest + to_matrix(subspace.skin_map().blend(q, vertex).unpose(moved)));
  }
  return positions;
}

}  // namespace supple::detail
