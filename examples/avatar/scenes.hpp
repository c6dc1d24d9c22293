#pragma once

#include "cast/cast.hpp"
#include "supple/collider/primitives.hpp"
#include "supple/train/full_cloth.hpp"

/// The props of the avatar's scenes.
namespace avatar {

using Ball = supple::Sphere<float, 3>;
using Place = supple::Vector<float, 3>;

/// A ball that presses into the thickest flesh of a character at rest, and draws back.
struct Push {
  float radius = 0;
  std::vector<Place> path;

  /// `place` is on the skin, and `normal` points out of it.
  Push(const Place& place, const Place& normal, float thickness, float metre);

  [[nodiscard]] supple::example::Drawing draw(const cast::Camera& camera) const;
};

/// An elastic band around the limb or the trunk at `place` (Romero 2024, figure 3.6). It is cut a quarter too short,
/// and starts stretched over the skin.
[[nodiscard]] supple::FullCloth<float> make_band(const cast::Rig& rig, const Place& place);

}  // namespace avatar
