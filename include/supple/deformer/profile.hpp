#pragma once

#include <array>

#include "supple/core/types.hpp"

namespace supple::detail::deformer {

/// The profile's height at one u, as dent + h bulge, where h is the ordinate of control point 2.
struct ProfileHeight {
  double dent = 0;
  double bulge = 0;
};

/// The profile H(u): a cubic B-spline on the knots (0, 0, 0, 0, 1/3, 2/3, 1, 1, 1, 1), with the control points
///
///   (0, -a)   (x1, -a + s x1)   (x2, h)   (x3, 0)   (x4, 0)   (1, 0),     x1 = min(0.2, 0.6 x2) / sqrt(1 + (s / 2a)^2)
///
/// (Brunel 2021, section 5.4.1). So H(0) = -a and H'(0) = s, and H ends flat to second order. The thesis's table lacks
/// the division by a, and gives H'(0) = a s; its algorithm gives 2 s.
[[nodiscard]] ProfileHeight profile(double u, double a, double s, const std::array<double, 3>& abscissae);

}  // namespace supple::detail::deformer

#ifndef SUPPLE_COMPILED
#include "supple/deformer/profile.ipp"
#endif
