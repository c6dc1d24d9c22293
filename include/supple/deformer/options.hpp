#pragma once

#include "supple/core/hide_macros.inc"

#include <array>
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

  /// Whether what the profile leaves inside another object is pushed out. Without, it is the thesis's method.
  bool separation = true;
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

void check(const DeformerOptions& options, Index vertex_count, Index object);

}  // namespace detail
}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/deformer/options.ipp"
#endif

#include "supple/core/restore_macros.inc"
