#pragma once

#include <vector>

#include "supple/methods/multiscale_contact.hpp"

/// The scenes of `actuate`. Each plays a reduced model beside a full one, with the same contact and the same inputs.
namespace supple::example::actuate {

using Reduced = MultiscaleContact<float, 3>;
using Solid = Body<float, 3>;
using Places = Points<float, 3>;

/// One model's run.
struct Track {
  std::vector<Places> frames = {};  ///< Of all vertices.
  std::vector<double> values = {};  ///< What the scene plots.
  double step_ms = 0;               ///< The median.
  int unconverged = 0;
};

struct Comparison {
  Track reduced = {};
  Track full = {};
  double estimate = 0;                             ///< `estimate_error` of the reduced model, at the end.
  SurfaceMesh<float, 3> prop = {};                 ///< A ball or a target, if there is one...
  std::vector<Vector<float, 3>> prop_places = {};  ///< ...and where it is.

  /// The largest distance between the two in a frame, as a share of the full model's largest travel in any.
  [[nodiscard]] double error(const Solid& body) const;
};

/// Equilibria as the pressure in every cavity rises evenly. The values are the far end's turn, in degrees.
[[nodiscard]] Comparison inflate(const Reduced& prepared, double pressure, const ProgressCallback& progress);

/// The same in time, at 60 steps a second. Unless the radius is zero, a ball stands in the way, and the values are the
/// force on it.
[[nodiscard]] Comparison press(const Reduced& prepared, double pressure, const Vector<float, 3>& centre, float radius,
                               const ProgressCallback& progress);

/// A finger's three cables take its tip round a loop of targets. The values are its distance from them, in mm.
[[nodiscard]] Comparison follow(const Solid& finger, const ProgressCallback& progress);

/// The vertices that are farthest from the pins, or in a loose body from its first vertex.
[[nodiscard]] Indices far_end(const Solid& body);

}  // namespace supple::example::actuate
