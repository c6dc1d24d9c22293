#pragma once

#include "cast/cast.hpp"
#include "supple/collider/primitives.hpp"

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

/// An elastic band around a limb or a trunk (Romero 2024, figure 3.6). It is a thin shell that rests on the skin by
/// contact and friction, and the skin bears the forces that hold it there.
class Band {
 public:
  /// It lies level, at the height of `place`.
  Band(const cast::Rig& rig, const Place& place);

  /// Lets it settle on the skin as that now is, at a share of its full tension, and returns the force on each vertex.
  [[nodiscard]] cast::Points squeeze(const supple::SurfaceMesh<float>& skin, float share);

  [[nodiscard]] const supple::SurfaceMesh<float>& surface() const { return surface_; }

 private:
  cast::Rig rig_;
  supple::SurfaceMesh<float> loose_;
  supple::SurfaceMesh<float> surface_;
};

}  // namespace avatar
