#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "supple/body/body.hpp"
#include "supple/core/tensor.hpp"

namespace supple {

struct ContactOptions {
  /// The penetration, as a share of the body's size, at which the pressure reaches Young's modulus.
  double softness = 0.002;
  double friction = 0;  ///< Coulomb's coefficient, for colliders that are given none of their own.
};

namespace detail {

/// The cubic contact potential (Romero 2024, 5.4), k p^3 / 3 for a penetration p, in series with a linear spring of
/// compliance c, through which the vertex can give way. An overlap d splits as
///
///   d = p + c f,   f = k p^2
template <Real T>
struct ContactResponse {
  T energy = 0;
  T force = 0;      ///< d energy / d overlap
  T stiffness = 0;  ///< d force / d overlap
  T give = 0;       ///< c f

  [[nodiscard]] static ContactResponse of(T overlap, T k, T compliance) {
    if (overlap <= 0) {
      return {};
    }
    const T depth = 2 * overlap / (1 + std::sqrt(1 + 4 * compliance * k * overlap));
    const T force = k * depth * depth;
    return {force * (depth / 3 + compliance * force / 2), force, 2 * k * depth / (1 + 2 * compliance * k * depth),
            compliance * force};
  }
};

/// Young's modulus around a vertex: the mean over its cells.
template <Real T, int Dim>
[[nodiscard]] T young_at(const Body<T, Dim>& body, int vertex) {
  double sum = 0;
  for (const int cell : body.cells_at(vertex)) {
    sum += body.material(cell).young;
  }
  return static_cast<T>(sum / static_cast<double>(body.cells_at(vertex).size()));
}

/// k for each vertex, in N/m^2.
template <Real T, int Dim>
[[nodiscard]] Vector<T> contact_stiffness(const Body<T, Dim>& body, const ContactOptions& options) {
  require_positive(options.softness, "the contact's softness");
  const T depth = static_cast<T>(options.softness) * body.size();
  Vector<T> stiffness = body.areas();
  for (const int vertex : body.boundary().vertices) {
    stiffness(vertex) *= young_at(body, vertex) / (depth * depth);
  }
  return stiffness;
}

}  // namespace detail

/// Coulomb friction at one vertex, for one step: a spring to an anchor on the collider, whose force stops growing at
/// the limit. The limit and the normal are those of the step before, which makes it a potential (Li et al. 2020).
/// The anchor is dragged along only by slip, so what sticks never creeps. Vectors are in the collider's frame.
template <Real T, int Dim>
struct Grip {
  using Column = Tensor<T, Dim, 1>;

  struct Response {
    T energy = 0;
    Column force;
    Tensor<T, Dim> stiffness;
  };

  int collider = 0;
  int vertex = 0;
  Column anchor{};
  Column normal{};  ///< A unit vector.
  T limit = 0;      ///< The coefficient times the normal force, in N.

  /// The way from the anchor, along the surface.
  [[nodiscard]] Column slip(const Column& place) const {
    return place - anchor - normal * inner(normal, place - anchor);
  }

  /// `play` is the slip at which the force reaches the limit.
  [[nodiscard]] Response respond(const Column& place, T play) const {
    const Column way = slip(place);
    const T length = std::sqrt(inner(way, way));
    const T rate = limit / std::max(length, play);
    const Tensor<T, Dim> across = Tensor<T, Dim>::identity() - outer(normal, normal);
    if (length <= play) {
      return {rate * length * length / 2, way * -rate, across * rate};
    }
    // A hundredth is left along the slip, which keeps a static solve regular.
    return {limit * (length - play / 2), way * -rate,
            (across - outer(way, way) * (T(0.99) / (length * length))) * rate};
  }
};

/// All that sets the forces between a surface and its colliders in one step.
template <Real T, int Dim>
struct ContactLaws {
  const Vector<T>& stiffness;           ///< From `contact_stiffness`.
  std::span<const Grip<T, Dim>> grips;  ///< In the order of collider and then vertex.
  T play = 0;
};

}  // namespace supple
