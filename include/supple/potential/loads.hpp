#pragma once

#include <map>
#include <utility>

#include "supple/potential/concept.hpp"

namespace supple {

/// What a program applies to single vertices: constant forces, and springs of zero length to a target. Each stays
/// until it is changed, and only the first at a vertex allocates.
template <Real T, int Dim>
class Loads {
 public:
  static constexpr bool abrupt = true;

  explicit Loads(Body<T, Dim> body) : body_(std::move(body)) {}

  /// In N.
  void set_force(int vertex, const Vector<T, Dim>& force) {
    detail::require(force.allFinite(), "the force on vertex ", vertex, " is not finite");
    at_vertex(vertex).force = force;
  }

  /// `stiffness` is in N/m. Call it again to move the target.
  void set_spring(int vertex, const Vector<T, Dim>& target, T stiffness) {
    detail::require(target.allFinite(), "the target of vertex ", vertex, " is not finite");
    detail::require_non_negative(stiffness, "a spring's stiffness");
    Load& load = at_vertex(vertex);
    load.goal = target - detail::point(body_.rest(), vertex);
    load.stiffness = stiffness;
  }

  /// Takes the force and the spring off a vertex.
  void release(int vertex) { loads_.erase(vertex); }
  void clear() { loads_.clear(); }

  void mark(Shape<T, Dim>& shape) const {
    for (const auto& entry : loads_) {
      shape.placed.insert({&entry.first, 1});
    }
  }

  double evaluate(const Shape<T, Dim>& shape, Slope<T, Dim>& slope) const {
    double energy = 0;
    for (const auto& [vertex, load] : loads_) {
      const Vector<T, Dim> stretch = shape.displacement(vertex) - load.goal;
      energy += load.stiffness * stretch.squaredNorm() / 2 - load.force.dot(shape.displacement(vertex));
      slope.add_force(vertex, load.force - load.stiffness * stretch);
    }
    return energy;
  }

  template <detail::HessianOf<T, Dim> H>
  void linearize(const Shape<T, Dim>& /*shape*/, H& hessian) const {
    for (const auto& [vertex, load] : loads_) {
      if (load.stiffness > 0) {
        hessian.add_vertex(vertex, Tensor<T, Dim>::identity() * load.stiffness);
      }
    }
  }

 private:
  struct Load {
    Vector<T, Dim> force = Vector<T, Dim>::Zero();
    Vector<T, Dim> goal = Vector<T, Dim>::Zero();  ///< A displacement.
    T stiffness = 0;
  };

  [[nodiscard]] Load& at_vertex(int vertex) {
    detail::require(vertex >= 0 && vertex < body_.vertex_count(), "a load names vertex ", vertex, ", but there are ",
                    body_.vertex_count());
    return loads_[vertex];
  }

  Body<T, Dim> body_;
  std::map<int, Load> loads_;
};

}  // namespace supple
