#pragma once

#include <doctest/doctest.h>

#include <numbers>

#include "supple/supple.hpp"

namespace supple::test::touching {

using Point = Vector<float, 3>;
using Method = MultiscaleContact<float, 3>;
using Tool = AnyCollider<float, 3>;
using Ball = Sphere<float, 3>;
using Slab = RoundedBox<float, 3>;

constexpr float frame = 1.0F / 60;
constexpr double pi = std::numbers::pi;

/// Of the default material.
constexpr double plane_modulus = 2e4 / (1 - 0.4 * 0.4);
constexpr double shear_modulus = 2e4 / 2.8;

/// 50 mm thick and 200 mm wide, bonded to its base, with its top at y = 0 and cells of 8.3 mm.
inline Body<float, 3> layer() {
  auto mesh = shapes::block<float, 3>({0.2F, 0.05F, 0.2F}, {24, 6, 24});
  mesh.vertices.col(1).array() -= 0.025F;
  return make_body(mesh, {}, base_vertices(mesh, 0.01));
}

inline const Method& prepared_layer() {
  static const auto prepared = train<Method>(layer());
  return prepared;
}

/// 5 cm wide, and loose.
inline Body<float, 3> small_cube(float young = 2e4F) {
  return make_body(shapes::block<float, 3>(Point::Constant(0.05F), {6, 6, 6}), {.young = young}, {});
}

inline Pose<float, 3> pose_at(const Point& place, float angle = 0, const Point& axis = Point(1, 0.3F, 0.7F)) {
  return Pose<float, 3>(Eigen::Translation3f(place) * Eigen::AngleAxisf(angle, axis.normalized()));
}

inline Tool placed(Tool tool, const Point& place) {
  tool.move_to(place);
  return tool;
}

/// A cylinder that stands on its flat end at the origin.
struct Punch : Placed<float, 3> {
  explicit Punch(float size) : radius(size) {}

  void query(std::span<const Point> points, std::span<Distance<float, 3>> distances) const {
    std::ranges::transform(points, distances.begin(), [&](const Point& point) -> Distance<float, 3> {
      const Point outward = Point(point.x(), 0, point.z()).normalized();
      const float side = std::hypot(point.x(), point.z()) - radius;
      const float end = -point.y();
      if (side > 0 && end > 0) {
        return {std::hypot(side, end), (outward * side - Point::UnitY() * end).normalized()};
      }
      return {std::max(side, end), side > end ? outward : Point(-Point::UnitY())};
    });
  }

  float radius;
};

}  // namespace supple::test::touching
