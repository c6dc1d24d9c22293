// Writes the pages that viewer.py opens. Their motion is a formula, so that the test can check what it decodes.
#include <cmath>
#include <numbers>

#include "supple/geometry/shapes.hpp"
#include "supple/geometry/topology.hpp"
#include "support/drawing.hpp"
#include "support/options.hpp"

using namespace supple;
using namespace supple::example;

namespace {

/// A ball sinks into the top of a jelly, `width` of which gives way, and comes back.
template <int Dim>
Panel press(const std::string& label, double width, int cells, int frames) {
  const auto solid = shapes::jelly<double, Dim>(cells);
  const auto [rest, faces] = [&] {
    if constexpr (Dim == 2) {
      return std::pair(solid.vertices, solid.cells);
    } else {
      const auto surface = find_boundary(solid).mesh;
      return std::pair(surface.vertices, surface.faces);
    }
  }();
  Drawing body = draw(faces, {.wireframe = Dim == 2});
  Drawing ball = draw(shapes::sphere<double, Dim>(0.015), {.colour = colours::blue, .opacity = 0.35});
  const Vector<double, Dim> top = 0.1 * Vector<double, Dim>::UnitY();
  const Vector<double> share =
      (-(rest.rowwise() - top.transpose()).rowwise().squaredNorm() / (width * width)).array().exp();
  for (int frame = 0; frame < frames; ++frame) {
    const double depth = 0.015 * std::sin(std::numbers::pi * frame / (frames - 1));
    Points<double, Dim> points = rest;
    points.col(1) -= depth * share;
    add_frame(body, points);
    add_field(body, 1000 * depth * share);
    add_pose(ball, Pose<double, Dim>(Eigen::Translation<double, Dim>(top * (0.115 - depth) / 0.1)));
  }
  return {.label = label, .note = "gives way over " + number(1000 * width, "mm"), .drawings = {body, ball}};
}

/// A star in flat shading, a thousandth of a unit across and far from the origin.
Panel distant_star() {
  auto star = shapes::star<double>(1e-3);
  star.vertices.array() += 1e6;
  return {.label = "Star", .drawings = {draw(star, {.colour = colours::green, .flat = true, .wireframe = true})}};
}

}  // namespace

int main(int argc, char** argv) {
  std::string text = "A formula";
  int cells = 6000;
  int frames = 21;
  Options options("pages", "Writes a page that uses all of the viewer.");
  options.add("--text", text, "Goes wherever a page has text");
  options.add("--cells", cells, "The jelly's size").add("--frames", frames, "The scenes' length");
  return options.run(argc, argv, [&](const Run& run) {
    const Scene solid{.name = text,
                      .panels = {press<3>(text, 0.06, cells, frames), press<3>("Narrow", 0.016, cells, frames),
                                 press<3>("Between", 0.022, cells, frames)},
                      .legend = {.label = text},
                      .plot = {text, {{text, colours::orange, {0, 1, 4, 1, 0}}, {"Half", colours::blue, {0, 2, 0}}}},
                      .view = {.frame = frames / 2, .playing = false}};
    const Scene plane{.name = "2D", .panels = {press<2>("Plane", 0.025, 800, frames)}, .view = solid.view};
    write_page(run.out, {.title = text,
                         .caption = text,
                         .facts = {{text, text}, {"Frames", number(frames)}},
                         .scenes = {solid, plane, {.name = "Still", .panels = {distant_star()}}}});
  });
}
