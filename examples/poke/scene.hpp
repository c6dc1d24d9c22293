#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "supple/body/body.hpp"
#include "supple/collider/grid_sdf.hpp"
#include "supple/geometry/embedding.hpp"
#include "supple/train/press.hpp"

namespace poke {

using Points = supple::Points<float, 3>;
using Pose = supple::Pose<float, 3>;

struct SceneOptions {
  std::filesystem::path mesh = {};
  std::filesystem::path collider = {};
  std::optional<int> cells = {};
  std::optional<float> young = {};
  float poisson = 0.4F;
  float density = 1000;
  double pinned_share = 0.1;
  float collider_size = 0.4F;
  int poses = 48;
  int frames = 80;
};

/// What every method is put through.
struct Scene {
  std::string name;
  supple::Body<float, 3> body;
  supple::SurfaceMesh<float> skin;        ///< What is drawn: the user's surface, or the body's boundary.
  supple::Embedding<float, 3> embedding;  ///< Of the skin in the body.
  supple::SurfaceMesh<float> collider_mesh;
  supple::GridSdf<float, 3> collider;
  std::vector<supple::Press<float, 3>> presses;  ///< For the static measures. Training never sees them.
  std::vector<Pose> path;                        ///< Of the collider in the animation, a pose a frame.
  std::vector<std::string> warnings;
};

constexpr float frame_seconds = 1.0F / 60;

[[nodiscard]] Scene make_scene(const SceneOptions& options, std::uint64_t seed);

}  // namespace poke
