#pragma once

#include <string>
#include <vector>

#include "supple/core/progress.hpp"
#include "supple/geometry/mesh.hpp"
#include "supple/rig/rig_pose.hpp"
#include "support/page.hpp"

/// What the hand does, and how that is measured and drawn.
namespace hand {

using Pose = supple::Pose<float, 3>;

/// A thing is laid in the open hand, which closes on it, turns over and comes to rest.
struct Grip {
  std::string name;
  supple::SurfaceMesh<float> thing;
  Pose place;
  supple::Take take = {};

  static constexpr float mass = 0.15F;  ///< kg
};

/// Of a "ball", a "cube" or a "rod".
[[nodiscard]] Grip make_grip(const std::string& name, const supple::Skeleton& skeleton);

/// What one method made of a grip, at each frame.
struct Attempt {
  std::string method;
  std::vector<supple::Points<float, 3>> skins = {};
  std::vector<Pose> poses = {};
  std::vector<double> lifts = {};  ///< The upward force on the thing, in N.
  std::vector<double> milliseconds = {};
  int unconverged = 0;
};

/// The root mean square of the distances between two attempts' skins.
[[nodiscard]] double distance(const Attempt& a, const Attempt& b);

/// The last attempt is the full model's.
[[nodiscard]] supple::example::Scene draw(const Grip& grip, const supple::Simplices<3>& faces,
                                          const std::vector<Attempt>& attempts);

}  // namespace hand
