#pragma once

#include <cmath>
#include <optional>

#include "supple/deformer/options.hpp"

namespace supple::detail {

SUPPLE_INLINE void check(const DeformerOptions& options, Index vertex_count, Index object) {
  const auto expect = [&](bool holds, const auto&... what) { require(holds, "object ", object, ": ", what...); };
  const auto expect_length = [&](const std::optional<double>& length, const char* name) {
    const double value = length.value_or(1);
    expect(std::isfinite(value) && value > 0, name, " must be positive and finite, but is ", value);
  };
  const auto ascend = [](double x2, double x3, double x4) { return 0 < x2 && x2 <= x3 && x3 <= x4 && x4 <= 1; };

  expect(options.stiffness >= 0, "the stiffness must not be negative, but is ", options.stiffness);
  expect_length(options.extent, "the extent");
  expect_length(options.ball_radius, "the ball's radius");
  expect(std::isfinite(options.bulge) && options.bulge >= 0, "the bulge must be finite and not negative, but is ",
         options.bulge);
  expect(std::isfinite(options.apparent_stiffness), "the apparent stiffness must be finite");
  expect(std::isfinite(options.wrinkles.height + options.wrinkles.count), "the wrinkles must be finite");
  const auto [exponent, offset] = options.anisotropy.value_or(Anisotropy{});
  expect(exponent >= 0 && exponent <= 64 && std::abs(offset) <= 64,
         "the anisotropy's exponent must lie in [0, 64] and its offset in [-64, 64]");
  expect(ascend(options.abscissae[0], options.abscissae[1], options.abscissae[2]),
         "the abscissae must ascend in (0, 1]");

  const Points<double, 3>& painted = options.vertex_abscissae;
  expect(painted.rows() == 0 || painted.rows() == vertex_count, "there are abscissae for ", painted.rows(), " of ",
         vertex_count, " vertices");
  for (Index vertex = 0; vertex < painted.rows(); ++vertex) {
    expect(ascend(painted(vertex, 0), painted(vertex, 1), painted(vertex, 2)), "the abscissae of vertex ", vertex,
           " must ascend in (0, 1]");
  }
  expect(options.bulge_map.size() == 0 || options.bulge_map.size() == vertex_count, "the bulge map has ",
         options.bulge_map.size(), " values for ", vertex_count, " vertices");
  expect(options.bulge_map.allFinite(), "the bulge map must be finite");
}

}  // namespace supple::detail
