#pragma once

#include <functional>
#include <string>
#include <vector>

#include "supple/deformer/options.hpp"
#include "supple/rig/rig.hpp"
#include "support/page.hpp"

namespace supple::example {

/// What the animator supplies for one frame.
struct Frame {
  std::vector<PosedObject<double>> posed;
  std::vector<PairOptions> pairs = {};
};

struct Shot {
  std::string name;
  std::vector<DeformerObject> objects;
  std::function<Frame(double)> animate;  ///< From 0, apart, to 1, the deepest.
  int frames = 21;
  View view = {};
};

[[nodiscard]] Shot spheres(const DeformerOptions& soft, const DeformerOptions& other);
[[nodiscard]] Shot capsules(const DeformerOptions& soft, const DeformerOptions& other);

/// Each finger is found as a contact of its own, with its own direction.
[[nodiscard]] Shot fingers(const DeformerOptions& soft, DeformerOptions other);

/// A palm and four fingers on a pillow (Brunel 2021, figure 7.16).
[[nodiscard]] Shot pillow(const DeformerOptions& soft);

/// One skinned mesh against itself. Both sides give way, so it takes method B.
[[nodiscard]] Shot elbow(double bulge);

/// The same on a rig, whose `joint` bends by 135 degrees. Without a name it is the one that moves most.
[[nodiscard]] Shot character(const Rig<double>& rig, const std::string& joint, double bulge);

}  // namespace supple::example
