#pragma once

#include <algorithm>
#include <vector>

#include "supple/world.hpp"
#include "support/drawing.hpp"
#include "support/progress_bar.hpp"
#include "support/statistics.hpp"

namespace supple::example {

/// The bodies of a world through time, and how long its steps took.
class Film {
 public:
  using Stage = World<float, 3>;

  /// A soft body has frames, and a rigid one a mesh with poses.
  struct Track {
    BodyId body;
    Style style;
    SurfaceMesh<float> mesh;
    std::vector<Points<float, 3>> frames = {};
    std::vector<Pose<float, 3>> poses = {};
  };

  void follow(const Stage& world, BodyId soft, const Style& style) {
    tracks_.push_back({soft, style, world.surface(soft)});
  }
  void follow(BodyId rigid, const SurfaceMesh<float>& mesh, const Style& style) {
    tracks_.push_back({rigid, style, mesh});
  }

  [[nodiscard]] const std::vector<Track>& tracks() const { return tracks_; }
  [[nodiscard]] const std::vector<double>& step_ms() const { return step_ms_; }
  [[nodiscard]] int unconverged() const { return unconverged_; }

  /// Steps the world, and times that.
  SolveReport step(Stage& world, float seconds) {
    const double start = seconds_now();
    const SolveReport report = world.step(seconds);
    step_ms_.push_back(1000 * (seconds_now() - start));
    unconverged_ += report.converged ? 0 : 1;
    return report;
  }

  /// Adds a frame.
  void take(const Stage& world) {
    for (Track& track : tracks_) {
      world.is_soft(track.body) ? track.frames.push_back(world.surface(track.body).vertices)
                                : track.poses.push_back(world.pose(track.body));
    }
    ++frames_;
  }

  /// Of every `stride`-th frame, counted back from the last.
  [[nodiscard]] std::vector<Drawing> drawings(int stride = 1) const {
    std::vector<Drawing> result;
    for (const Track& track : tracks_) {
      Drawing& drawing = result.emplace_back(track.frames.empty() ? draw(track.mesh, track.style)
                                                                  : draw(track.mesh.faces, track.style));
      for (int frame = (frames_ - 1) % stride; frame < frames_; frame += stride) {
        track.frames.empty() ? add_pose(drawing, track.poses[frame]) : add_frame(drawing, track.frames[frame]);
      }
    }
    return result;
  }

  /// The least that keeps a page to a few megabytes.
  [[nodiscard]] int stride() const {
    constexpr Index most_vertices = 2'000'000;
    Index vertices = 0;
    for (const Track& track : tracks_) {
      vertices += std::ssize(track.frames) * track.mesh.vertices.rows();
    }
    return static_cast<int>(1 + vertices / most_vertices);
  }

 private:
  std::vector<Track> tracks_;
  int frames_ = 0;
  std::vector<double> step_ms_;
  int unconverged_ = 0;
};

}  // namespace supple::example
