#pragma once

#include <cmath>

#include "supple/body/body.hpp"

namespace supple {

struct ContactOptions {
  /// The penetration, as a share of the body's size, at which the pressure reaches Young's modulus.
  double softness = 0.002;
};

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

/// k for each vertex, in N/m^2.
template <Real T, int Dim>
[[nodiscard]] Vector<T> contact_stiffness(const Body<T, Dim>& body, const ContactOptions& options) {
  detail::require_positive(options.softness, "the contact's softness");
  const T depth = static_cast<T>(options.softness) * body.size();
  return body.areas() * (body.material().young / (depth * depth));
}

}  // namespace supple
