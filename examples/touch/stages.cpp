#include "touch/stages.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string_view>

#include "supple/geometry/shapes.hpp"
#include "supple/geometry/tetrahedralize.hpp"

namespace touch {
namespace {

namespace shapes = supple::shapes;

/// What is drawn is the body's own boundary.
lab::Specimen specimen_of(const std::string& name, const lab::Body& body) {
  return {name, body, body.boundary().mesh, {}, 0.4F * body.size(), {}};
}

/// From along y to along x.
lab::Mesh laid_down(lab::Mesh mesh) {
  mesh.vertices.col(0).swap(mesh.vertices.col(1));
  mesh.vertices.col(1) *= -1;
  return mesh;
}

/// A plate whose top is y = 0, with the word "touch" along x in dots of twice the usual size.
lab::Mesh braille_plate() {
  constexpr float pitch = 0.005F;
  std::vector<Vector> dots;
  for (float x = -0.026F; const std::string_view letter : {"2345", "135", "136", "14", "125"}) {
    for (const char digit : letter) {
      const int column = (digit - '1') / 3;
      dots.emplace_back(x + pitch * static_cast<float>(column), 0, pitch * static_cast<float>((digit - '1') % 3 - 1));
    }
    x += 0.012F;
  }
  lab::Mesh plate = shapes::box<float, 3>({0.08F, 0.006F, 0.02F}, {280, 2, 70});
  for (auto vertex : plate.vertices.rowwise()) {
    vertex.y() -= 0.003F;
    const bool top = vertex.y() > -0.001F;
    for (const Vector& dot : dots) {
      const float across = std::hypot(vertex.x() - dot.x(), vertex.z() - dot.z()) / 0.0018F;
      vertex.y() += top && across < 1 ? 0.0012F * (1 - across * across) : 0;
    }
  }
  return plate;
}

}  // namespace

Stage braille(int cells) {
  const auto mesh =
      supple::tetrahedralize(laid_down(shapes::capsule<float>(0.008F, 0.008F, 0.0005F)), {.cells = cells}).mesh;
  // The bone and the nail hold its back.
  supple::Indices held;
  for (int vertex = 0; vertex < mesh.vertices.rows(); ++vertex) {
    if (mesh.vertices(vertex, 1) > 0.003F) {
      held.push_back(vertex);
    }
  }
  Prop plate{braille_plate(), {}, 0, 240};
  constexpr int frames = 120;
  for (int frame = 0; frame < frames; ++frame) {
    const auto time = static_cast<float>(frame);
    plate.path.emplace_back(0.024F - 0.0005F * std::max(0.0F, time - 20), -0.0095F + 0.000165F * std::min(time, 20.0F),
                            0);
  }
  return {.title = "A fingertip reads braille",
          .specimen = specimen_of("finger", supple::make_body(mesh, {.young = 3e4F}, held)),
          .props = {plate},
          .frames = frames,
          .opacity = 0.2,
          .shows_strain = true,
          .view = {.azimuth = 10, .elevation = -60, .zoom = 2.8, .frame = 68}};
}

Stage drop(int cells) {
  const auto mesh = shapes::jelly<float>(cells);
  const lab::Mesh cube = shapes::rounded_box<float, 3>(Vector::Constant(0.026F), 0.003F, 0.002F);
  return {.title = "Rigid things fall on a jelly",
          .specimen = specimen_of("jelly", supple::make_body(mesh, {.young = 8e3F})),
          .props = {{shapes::star<float>(0.045F), {{-0.022F, 0.124F, 0.02F}}, 2700},
                    {shapes::sphere<float>(0.016F), {{0.023F, 0.12F, 0.018F}}, 2700},
                    {cube, {{0, 0.118F, -0.023F}}, 2700}},
          .frames = 120,
          .frame_seconds = 1.0F / 240,
          .gravity = 9.81F,
          .friction = 0.5,
          .shows_strain = true,
          .view = {.azimuth = 15, .elevation = 30, .frame = 19}};
}

Stage spikes(int cells) {
  // Spikes point along a Fibonacci spiral.
  constexpr int count = 40;
  lab::Mesh ball = shapes::sphere<float>(1, 56);
  for (auto vertex : ball.vertices.rowwise()) {
    float height = 1;
    for (int k = 0; k < count; ++k) {
      const float y = 1 - (2 * static_cast<float>(k) + 1) / count;
      const float angle = static_cast<float>(k) * std::numbers::pi_v<float> * (3 - std::sqrt(5.0F));
      const Vector spike(std::sqrt(1 - y * y) * std::cos(angle), y, std::sqrt(1 - y * y) * std::sin(angle));
      height += 0.3F * std::exp(60 * (spike.dot(vertex) - 1));
    }
    vertex *= 0.05F * height;
  }
  const auto mesh = supple::tetrahedralize(ball, {.cells = cells, .keep_topology = false}).mesh;

  constexpr int frames = 80;
  std::vector<Prop> bars;
  for (const float z : {-0.018F, 0.018F}) {
    Prop& bar = bars.emplace_back(Prop{laid_down(shapes::capsule<float>(0.01F, 0.13F, 0.003F)), {}, 0, 128});
    for (int frame = 0; frame < frames; ++frame) {
      const float wave = std::sin(std::numbers::pi_v<float> * static_cast<float>(frame) / frames);
      bar.path.emplace_back(0, 0.077F - 0.027F * wave * wave, z);
    }
  }
  return {.title = "Bars press a spiky ball",
          .specimen = specimen_of("ball", supple::make_body(mesh, {}, supple::base_vertices(mesh, 0.2))),
          .props = bars,
          .frames = frames,
          .view = {.azimuth = 80, .elevation = 12, .frame = frames / 2}};
}

}  // namespace touch
