#pragma once

#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "supple/geometry/figure.hpp"
#include "supple/geometry/hand.hpp"
#include "supple/rig/key_frames.hpp"
#include "supple/rig/parametric_body.hpp"

namespace supple::detail {

/// In decimetres, in which a hand is as large as a `Figure` should be.
struct Digit {
  const char* name;
  Vector<double, 3> base;
  Vector<double, 3> direction;
  Vector<double, 3> pad;          ///< The side to which it bends.
  std::array<double, 3> lengths;  ///< To the centre of the tip.
  std::array<double, 4> radii;    ///< At each joint, and at the tip.
  std::array<double, 3> bends;    ///< In a fist, in radians.
};

[[nodiscard]] inline std::array<Digit, 5> digits() {
  const auto finger = [](const char* name, double x, double y, double splay, double length, double radius) {
    return Digit{name,
                 {x, y, 0},
                 {std::sin(splay), std::cos(splay), 0},
                 {0, 0, 1},
                 {0.48 * length, 0.3 * length, 0.22 * length},
                 {radius, 0.94 * radius, 0.87 * radius, 0.82 * radius},
                 {1.4, 1.6, 1.1}};
  };
  return {Digit{"thumb",
                {0.2, 0.2, 0.06},
                Vector<double, 3>(0.72, 0.6, 0.35).normalized(),
                {-0.5, 0, 0.87},
                {0.42, 0.31, 0.2},
                {0.17, 0.115, 0.105, 0.095},
                {1.2, 0.9, 1.1}},
          finger("index", 0.32, 0.86, 0.2, 0.84, 0.096), finger("middle", 0.105, 0.9, 0.04, 0.92, 0.097),
          finger("ring", -0.105, 0.86, -0.13, 0.86, 0.092), finger("little", -0.3, 0.78, -0.33, 0.68, 0.085)};
}

}  // namespace supple::detail

namespace supple {

template <Real T>
SUPPLE_INLINE Rig<T> shapes::hand(int vertices) {
  using Point = Vector<double, 3>;
  detail::require(vertices >= 2000 && vertices <= 200'000, "a hand has from 2000 to 200,000 vertices, not ", vertices);
  std::vector<detail::Figure::Limb> limbs{{0, {0.08, -0.1, 0}, {0.09, 0.15, 0}, 0.17, 0.165, 0.04},
                                          {0, {-0.08, -0.1, 0}, {-0.09, 0.15, 0}, 0.17, 0.165, 0.04},
                                          {0, {-0.19, 0.25, 0.06}, {-0.27, 0.55, 0.04}, 0.15, 0.125, 0.04}};
  Skeleton skeleton{{{"wrist"}}};
  Points<double, 3> places = Points<double, 3>::Zero(16, 3);
  for (const detail::Digit& digit : detail::digits()) {
    if (skeleton.size() > 1) {
      limbs.push_back({0, {0.4 * digit.base.x(), 0.2, 0}, digit.base - Point(0, 0.08, -0.01), 0.14, 0.12, 0.04});
    }
    Point place = digit.base;
    for (int k = 0; k < 3; ++k) {
      const int joint = skeleton.size();
      const Point next = place + detail::at(digit.lengths, k) * digit.direction;
      // The bones lie nearer to the back, so that the pads are thick.
      detail::set_point(places, joint, place - 0.2 * detail::at(digit.radii, k) * digit.pad);
      skeleton.joints.push_back({detail::concatenate(digit.name, '_', k + 1), k == 0 ? 0 : joint - 1});
      limbs.push_back({joint, place + 0.04 * digit.direction, next - (k < 2 ? 0.04 : 0) * digit.direction,
                       detail::at(digit.radii, k), detail::at(digit.radii, k + 1), joint == 1 ? 0.05 : 0.012});
      place = next;
    }
  }
  Rig<double> rig = detail::Figure(std::move(limbs), false)
                        .rigged(std::move(skeleton), {Point(-0.7, -0.3, -0.22), Point(1, 1.95, 0.52)},
                                std::sqrt(9.0 / vertices), 2 + vertices / 1000);
  rig.vertices /= 10;
  detail::place_joints(rig, Points<double, 3>(places / 10));
  return rig.cast<T>();
}

SUPPLE_INLINE Posture curled(const Skeleton& hand, const std::array<double, 5>& shares) {
  detail::require(hand.size() == 16, "the skeleton has ", hand.size(), " joints, and that of `shapes::hand` has 16");
  Posture posture = rest_posture(hand);
  for (int number = 0; const detail::Digit& digit : detail::digits()) {
    const double share = detail::at(shares, number);
    detail::require(std::isfinite(share), "the curl of the ", digit.name, " is not finite");
    for (int k = 0; k < 3; ++k) {
      detail::at(posture.joints, 1 + 3 * number + k).rotation *=
          detail::turn_by(share * detail::at(digit.bends, k) * digit.direction.cross(digit.pad).normalized());
    }
    ++number;
  }
  return posture;
}

}  // namespace supple

namespace supple::shapes {

SUPPLE_FOR_SCALARS(FUNCTION, hand)

}  // namespace supple::shapes
