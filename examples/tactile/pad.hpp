#pragma once

#include <string>
#include <vector>

#include "supple/collider/any_collider.hpp"
#include "supple/contact/tactile.hpp"
#include "supple/core/progress.hpp"

/// A silicone pad of 20 x 20 x 3 mm, bonded to its base, whose top is at y = 0.
namespace supple::tactile {

using Point = Vector<float, 3>;

struct Tool {
  std::string name;
  SurfaceMesh<float> mesh;  ///< Its lowest point is at the origin.
  AnyCollider<float, 3> collider;
};

/// A ball of 4 mm radius, and 5 mm of an M6 screw that lies on its side.
[[nodiscard]] std::vector<Tool> tools();

/// Down by 0.3 mm, and then sideways by 0.1 mm.
[[nodiscard]] std::vector<Point> path();

/// The middle 8 x 8 mm.
[[nodiscard]] TactileWindow<float> window();

/// What a model gives at each place of the path.
struct Touching {
  std::vector<Point> forces;
  std::vector<TactileImage<float>> images;
  std::vector<Points<float, 3>> pixels;  ///< Their places.
  Index cells = 0;
  double seconds = 0;
  int unconverged = 0;
};

/// For each tool, on an even mesh of 1 mm.
[[nodiscard]] std::vector<Touching> by_multiscale(const std::vector<Tool>& tools, int points,
                                                  const ProgressCallback& progress);

/// On a mesh whose cells are `cell` wide under the tool, and grow away from it. Its pressure and shear are averaged
/// over neighbours, since nearly incompressible cells give a checkerboard.
[[nodiscard]] std::vector<Touching> by_full_model(const std::vector<Tool>& tools, double cell,
                                                  const ProgressCallback& progress);

}  // namespace supple::tactile
