#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "supple/body/body.hpp"
#include "supple/core/rigid.hpp"

/// Everyday scenes, drawn at random, which every solid method must get through.
namespace supple::gauntlet {

using Point = Vector<float, 3>;

inline constexpr std::array<std::string_view, 8> methods{
    "full", "linear", "modal", "compliance", "multiscale", "contact-centric", "descriptors", "object-centric"};
inline constexpr int first_learned = 5;

enum class Action {
  drop,   ///< A loose body tumbles onto a floor.
  slide,  ///< It lies on a slope.
  spin,   ///< It flies, and touches nothing.
  press,  ///< A tool presses a pinned body, and leaves.
  pinch,  ///< A tool presses a loose body to the floor, and leaves.
};

inline constexpr std::array<std::string_view, 5> action_names{"drop", "slide", "spin", "press", "pinch"};

/// The type that holds a collider. A tool is round where a floor would be a plane.
enum class Form { analytic, box, grid, mesh };

struct Trial {
  int number = 0;
  std::string method;
  Action action = Action::drop;
  std::string shape;
  bool flat_base = false;  ///< It is one piece that stands on a face, and is too low to tip.
  VolumeMesh<float, 3> mesh;
  Material<float> material;
  float size = 0;  ///< The mesh's longest side.
  double friction = 0;
  double drag = 0;
  float seconds = 0;
  int steps = 0;
  Point gravity = Point::Zero();

  // Of a loose body.
  Pose<float, 3> pose = Pose<float, 3>::Identity();
  Twist<float, 3> twist;

  Form form = Form::analytic;
  std::optional<Point> floor;  ///< The middle of its top.
  float floor_width = 0;       ///< It is as deep as that too.
  float tool_radius = 0;
  Point tool_start = Point::Zero();
  Point tool_stroke = Point::Zero();  ///< Out in the first third of the steps, and back in the last.

  [[nodiscard]] Point tool_at(int step) const;
  [[nodiscard]] std::string description() const;
};

/// The same seed and number give the same scene, whatever the method. Without one, that is drawn too.
[[nodiscard]] Trial draw_trial(std::uint64_t seed, int number, const std::string& method = {});

}  // namespace supple::gauntlet
