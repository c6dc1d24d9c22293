#pragma once

#include <vector>

#include "supple/body/shape.hpp"

namespace supple::detail {

/// What the other bodies of a `World` exert on vertices. The world finds them, and they are constant in between.
template <int Dim>
struct OutsideForces {
  Indices vertices;
  std::vector<Tensor<double, Dim, 1>> forces;  ///< In N, and in the world's frame.

  void clear() {
    vertices.clear();
    forces.clear();
  }

  /// The sum of their sizes.
  [[nodiscard]] double total() const {
    double sum = 0;
    for (const auto& force : forces) {
      sum += norm(force);
    }
    return sum;
  }

  template <Real T>
  double evaluate(const Points<T, Dim>& rest, const Shape<T, Dim>& shape, Slope<T, Dim>& slope) const {
    double energy = 0;
    for (Index k = 0; const int vertex : vertices) {
      const RigidMotion<Dim>& frame = shape.frames.world(vertex);
      const auto& force = at(forces, k++);
      energy -= inner(force, frame * shape.frames.place(point(rest, vertex), point(shape.smooth, vertex)));
      add_point(slope.smooth, vertex, rounded<T>(frame.rotation.transpose() * force * -1.0));
    }
    return energy;
  }
};

}  // namespace supple::detail
