#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <vector>

/// Two scenes that other engines run too. It includes nothing of supple, so that their files compile alone.
namespace supple::bench::peers {

inline constexpr double frame_seconds = 1.0 / 60;

/// For each frame.
struct Trace {
  std::vector<double> seconds;
  std::vector<double> forces;  ///< Upward, in N: on the ball, or of the bin.

  /// `frame` takes one, and returns its force.
  template <class Frame>
  void add(const Frame& frame) {
    const auto start = std::chrono::steady_clock::now();
    forces.push_back(frame());
    seconds.push_back(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
};

struct Specimen {
  std::vector<double> points;  ///< x y z of each vertex, in m.
  std::vector<int> cells;      ///< Four corners each.
  double young = 0;
  double poisson = 0;
  double mass = 0;
};

/// A rough ball goes 15 mm into a jelly of 10 cm, whose lowest tenth is pinned, and circles.
namespace ball {

inline constexpr double radius = 0.02;
inline constexpr double friction = 0.3;
inline constexpr int frames = 90;

[[nodiscard]] inline std::array<double, 3> centre(double time) {
  const double way = 0.015 * std::min(2 * time, 1.0);
  return {way * std::cos(4 * time), 0.12 - way, way * std::sin(4 * time)};
}

}  // namespace ball

/// Toys fall into a square bin about the y axis, whose floor is y = 0.
struct Pile {
  static constexpr double gravity = 9.81;
  static constexpr double friction = 0.5;
  static constexpr int frames = 150;

  std::vector<Specimen> toys;
  double width = 0;
};

// `grid` is the number of trilinear cells along an edge. Each frame is taken in `substeps`. A run that blows up throws.
[[nodiscard]] Trace mujoco_ball(const Specimen& jelly, int grid, int substeps);
[[nodiscard]] Trace mujoco_pile(const Pile& pile, int grid, int substeps);
[[nodiscard]] Trace bullet_ball(const Specimen& jelly, int substeps);
[[nodiscard]] Trace bullet_pile(const Pile& pile, int substeps);

}  // namespace supple::bench::peers
