#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "supple/geometry/smoothing.hpp"
#include "supple/geometry/stuffing.hpp"
#include "supple/geometry/topology.hpp"
#include "supple/rig/bones.hpp"
#include "supple/rig/motions.hpp"

namespace supple {
namespace detail {

/// A figure of tapered limbs that melt into each other, as a field that is about the signed distance.
class Figure {
 public:
  using Point = Vector<double, 3>;

  /// `girth` and `belly` are the first two shape parameters.
  explicit Figure(double girth = 0, double belly = 0);

  [[nodiscard]] double distance(Point point) const;

  [[nodiscard]] Point gradient(const Point& point) const {
    return Point::NullaryExpr([&](Index axis) {
      return (distance(point + 0.004 * Point::Unit(axis)) - distance(point - 0.004 * Point::Unit(axis))) / 0.008;
    });
  }

  /// The joint whose limb is nearest.
  [[nodiscard]] int joint_at(const Point& point) const;

  [[nodiscard]] bool contains(const Point& point) const { return distance(point) < 0; }

  [[nodiscard]] Coverage coverage(const Point& centre, double radius) const {
    if (std::abs(distance(centre)) < 1.3 * radius) {
      return Coverage::unknown;
    }
    return contains(centre) ? Coverage::inside : Coverage::outside;
  }

  [[nodiscard]] double crossing(const Point& from, const Point& to) const {
    return distance(from) / (distance(from) - distance(to));
  }

 private:
  struct Limb {
    int joint = 0;
    Point from;
    Point to;
    double first_radius = 0;
    double last_radius = 0;
    double melt = 0;  ///< How far it blends with the limbs before it.

    [[nodiscard]] double distance(const Point& point) const {
      const double t = std::clamp((point - from).dot(to - from) / (to - from).squaredNorm(), 0.0, 1.0);
      return (point - from - t * (to - from)).norm() - std::lerp(first_radius, last_radius, t);
    }
  };

  std::vector<Limb> limbs_;
};

}  // namespace detail

namespace shapes {

/// A person of 1.75 m with about so many vertices, on `mannequin_skeleton`. The shape parameters are girth, belly and
/// height, each of which looks right from about -2 to 2.
template <Real T>
[[nodiscard]] ParametricBody<T> mannequin(int vertices = 4200);

}  // namespace shapes
}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/geometry/mannequin.ipp"
#endif

#include "supple/core/restore_macros.inc"
