#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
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
      const Pull pull = pull_at(shape, vertex, load);
      energy += pull.energy;
      slope.add_force(vertex, detail::rounded<T>(shape.frames.world(vertex).rotation.transpose() * pull.force));
    }
    return energy;
  }

  /// The sum of the forces' sizes, in N.
  [[nodiscard]] double total(const Shape<T, Dim>& shape) const {
    double sum = 0;
    for (const auto& [vertex, load] : loads_) {
      sum += std::max<double>(load.force.norm(), detail::norm(pull_at(shape, vertex, load).force));
    }
    return sum;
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

  struct Pull {
    double energy = 0;
    Tensor<double, Dim, 1> force;  ///< In the world's frame.
  };

  [[nodiscard]] Pull pull_at(const Shape<T, Dim>& shape, int vertex, const Load& load) const {
    const auto moved = shape.frames.world(vertex) * shape.place(body_.rest(), vertex) -
                       detail::widened(detail::point(body_.rest(), vertex));
    const auto stretch = moved - detail::widened(load.goal);
    const auto force = detail::widened(load.force);
    return {load.stiffness * inner(stretch, stretch) / 2 - inner(force, moved), force - stretch * load.stiffness};
  }

  [[nodiscard]] Load& at_vertex(int vertex) {
    detail::require(vertex >= 0 && vertex < body_.vertex_count(), "a load names vertex ", vertex, ", but there are ",
                    body_.vertex_count());
    return loads_[vertex];
  }

  Body<T, Dim> body_;
  std::map<int, Load> loads_;
};

}  // namespace supple

#include "supple/core/restore_macros.inc"
