#include "hand/grip.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "supple/core/wander.hpp"
#include "supple/geometry/hand.hpp"
#include "supple/geometry/shapes.hpp"
#include "support/drawing.hpp"
#include "support/report.hpp"
#include "support/statistics.hpp"

namespace hand {
namespace {

namespace example = supple::example;
namespace shapes = supple::shapes;
using Place = supple::Vector<float, 3>;

constexpr int frames = 80;

}  // namespace

Grip make_grip(const std::string& name, const supple::Skeleton& skeleton) {
  const Eigen::AngleAxisd palm_up(-std::numbers::pi / 2, Eigen::Vector3d::UnitX());
  const auto at = [&](float x, float y, float z) {
    return Pose(palm_up.cast<float>() * Eigen::Translation3f(x, y, z));
  };
  Grip grip{name, shapes::sphere(0.032F), at(-0.004F, 0.076F, 0.049F)};
  double thumb = 0.55;
  double fingers = 0.7;
  if (name == "cube") {
    grip = {name, shapes::rounded_box<float, 3>(Place(0.07F, 0.046F, 0.046F), 0.002F, 0.002F),
            at(-0.008F, 0.08F, 0.039F)};
    thumb = 0.6;
    fingers = 0.75;
  } else if (name == "rod") {
    grip = {name, shapes::rounded_box<float, 3>(Place(0.15F, 0.04F, 0.04F), 0.02F, 0.002F), at(0, 0.09F, 0.038F)};
    thumb = 0.5;
    fingers = 0.85;
  }
  for (int frame = 0; frame < frames; ++frame) {
    const double closed = 0.25 + 0.75 * supple::smooth_step(frame / 25.0);
    std::array<double, 5> curls{thumb, fingers, fingers, fingers, fingers};
    for (double& curl : curls) {
      curl *= closed;
    }
    grip.take.postures.emplace_back(supple::curled(skeleton, curls)).joints[0].rotation =
        palm_up * Eigen::AngleAxisd(-2.8 * supple::smooth_step((frame - 28) / 35.0), Eigen::Vector3d::UnitY());
  }
  return grip;
}

double distance(const Attempt& a, const Attempt& b) {
  double sum = 0;
  for (std::size_t frame = 0; frame < a.skins.size(); ++frame) {
    sum += (a.skins[frame] - b.skins[frame]).rowwise().squaredNorm().mean();
  }
  return std::sqrt(sum / static_cast<double>(a.skins.size()));
}

example::Scene draw(const Grip& grip, const supple::Simplices<3>& faces, const std::vector<Attempt>& attempts) {
  namespace colours = example::colours;
  example::Scene scene{.name = "A " + grip.name,
                       .legend = {.label = "Distance from the full model, mm", .low = 0, .high = 2},
                       .plot = {"The force that holds it up, N"},
                       .view = {.azimuth = 60, .elevation = 30, .frame = 14}};
  constexpr std::array tints{colours::blue, colours::orange, colours::violet};
  for (const Attempt& attempt : attempts) {
    const std::uint32_t colour = &attempt == &attempts.back() ? colours::green : tints.at(scene.panels.size());
    example::Drawing skin = example::draw(faces, {.colour = colour});
    example::Drawing thing = example::draw(grip.thing, {.colour = colours::grey, .opacity = 0.35});
    for (std::size_t frame = 0; frame < attempt.skins.size(); frame += 2) {
      example::add_frame(skin, attempt.skins[frame]);
      example::add_field(skin, 1000 * (attempt.skins[frame] - attempts.back().skins[frame]).rowwise().norm());
      example::add_pose(thing, attempt.poses[frame]);
    }
    scene.panels.push_back(
        {attempt.method, example::number(example::median(attempt.milliseconds), "ms") + " a step", {skin, thing}});
    scene.plot.curves.push_back({attempt.method, colour, attempt.lifts});
  }
  return scene;
}

}  // namespace hand
