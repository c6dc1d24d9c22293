#pragma once

#include "supple/core/hide_macros.inc"

#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "supple/core/error.hpp"
#include "supple/geometry/mesh.hpp"

namespace supple {

/// What stays the same about an object throughout an animation.
struct DeformerObject {
  SurfaceMesh<double> mesh;  ///< Its faces, and its vertices at rest.

  /// The working regions, as lists of vertices. Only they touch and deform, and they also touch each other; two that
  /// share vertices form a joint. With none, the deformer finds a region around each contact.
  std::vector<Indices> regions = {};

  /// Texture coordinates by vertex, without seams where it is touched, for `SharedParametrisation`. Optional.
  Points<double, 2> uv = {};
};

/// A sine on the profile: rings around the contact.
struct Wrinkles {
  double height = 0;  ///< As a share of the dent's depth at the edge of the contact.
  double count = 4;   ///< Periods across the extent.
};

/// Gathers the bulge ahead of the push, and not at its sides (Brunel 2021, section 5.5.2).
struct Anisotropy {
  double exponent = 2;  ///< omega: how much direction counts against nearness.
  double offset = 0;    ///< psi: when positive, some of the bulge goes behind the contact too.
};

/// How an object responds in one frame. Lengths are in the units of its vertices.
struct DeformerOptions {
  static constexpr double rigid = std::numeric_limits<double>::infinity();

  /// Only ratios count: of two objects in contact, each gives way by the other's share of their summed stiffness.
  double stiffness = 1;

  /// How far the deformation reaches along the surface, from the edge of the contact. By default it follows the
  /// objects' sizes.
  std::optional<double> extent = {};

  /// gamma: the share of the lost volume that returns. 0 leaves a dent alone, and 2 is a cartoon.
  double bulge = 1;

  /// tau, for `SymmetricCriterion`: from -1, a wide contact as of jelly, to 1, a narrow one.
  double apparent_stiffness = 0;

  /// For `BallTesting`: the larger, the narrower the contact. By default 0.35 times the extent.
  std::optional<double> ball_radius = {};

  /// Where the profile's control points 2, 3 and 4 lie, ascending in (0, 1]. The first places the bulge.
  std::array<double, 3> abscissae = {1.0 / 3, 5.0 / 6, 11.0 / 12};

  /// The same with a row for each vertex, in place of `abscissae`. Optional.
  Points<double, 3> vertex_abscissae = {};

  Wrinkles wrinkles = {};
  std::optional<Anisotropy> anisotropy = {};

  /// eta: each vertex's relative part of the bulge. Optional.
  Vector<double> bulge_map = {};
};

/// An object in one frame, where the animation has put it.
template <Real T>
struct PosedObject {
  Points<T, 3> vertices;
  DeformerOptions options = {};
};

/// An object, or one of its working regions.
struct RegionId {
  static constexpr int all = -1;

  int object = 0;
  int region = all;
};

/// Directs the contacts between two objects or regions in one frame.
struct PairOptions {
  RegionId first;
  RegionId second;

  /// The way in which the first presses on the second. Tilt it to suggest friction. A joint needs one.
  std::optional<Vector<double, 3>> direction = {};

  /// The first's relative stiffness: 0 if it gives way alone, and 1 if the second does.
  std::optional<double> stiffness = {};
};

namespace detail {

inline void check(const DeformerOptions& options, Index vertex_count, Index object) {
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

}  // namespace detail
}  // namespace supple

#include "supple/core/restore_macros.inc"
