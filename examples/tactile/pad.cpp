#include "tactile/pad.hpp"

#include <cmath>
#include <numbers>

#include "supple/supple.hpp"
#include "support/progress_bar.hpp"

namespace supple::tactile {
namespace {

constexpr float millimetre = 1e-3F;
constexpr Material<float> silicone{.young = 1e5F, .poisson = 0.48F, .density = 1100};
constexpr double friction = 0.8;

/// A box's surface, bent into a bolt along x with a pitch of 1 mm and a rounded thread.
SurfaceMesh<float> screw() {
  SurfaceMesh<float> mesh = shapes::box<float, 3>({5, 2, 2}, {60, 16, 16});
  for (Index i = 0; i < mesh.vertices.rows(); ++i) {
    const Point place = detail::point(mesh.vertices, i);
    const float angle = std::atan2(place.z(), -place.y());
    const float radius = (2.75F + 0.25F * std::cos(2 * std::numbers::pi_v<float> * place.x() - angle)) *
                         place.tail<2>().cwiseAbs().maxCoeff();
    detail::set_point(mesh.vertices, i,
                      Point(place.x(), 3 - radius * std::cos(angle), radius * std::sin(angle)) * millimetre);
  }
  return mesh;
}

/// From zero to `end`: steps of `first` up to `even`, and then ever longer ones.
std::vector<float> graded(double first, double even, double end) {
  std::vector<double> places{0};
  double step = first;
  while (places.back() + step / 2 < end) {
    places.push_back(places.back() + step);
    step *= places.back() < even ? 1 : 1.35;
  }
  places.back() = end;
  return {places.begin(), places.end()};
}

/// The planes of its bricks are at `across` to either side of the middle, and at `down` under the top.
Body<float, 3> pad(const std::vector<float>& across, const std::vector<float>& down) {
  const auto half = static_cast<int>(across.size()) - 1;
  const auto layers = static_cast<int>(down.size()) - 1;
  const Eigen::Vector3i counts(2 * half, layers, 2 * half);
  VolumeMesh<float, 3> mesh = shapes::block<float, 3>(counts.cast<float>(), counts);
  for (Index i = 0; i < mesh.vertices.rows(); ++i) {
    const Point brick = detail::point(mesh.vertices, i);
    const auto side = [&](float steps) {
      return std::copysign(detail::at(across, std::lround(std::abs(steps))), steps);
    };
    detail::set_point(
        mesh.vertices, i,
        {side(brick.x()), -detail::at(down, std::lround(static_cast<float>(layers) / 2 - brick.y())), side(brick.z())});
  }
  return make_body(mesh, silicone, base_vertices(mesh, 0.01)).with_nodal_volumes();
}

/// Each pixel becomes the mean of those within `reach` of it along both axes.
void blur(RowMatrix<float>& image, Index reach) {
  const RowMatrix<float> sharp = image;
  for (Index row = 0; row < image.rows(); ++row) {
    for (Index col = 0; col < image.cols(); ++col) {
      const Index top = std::max<Index>(0, row - reach);
      const Index left = std::max<Index>(0, col - reach);
      image(row, col) = sharp
                            .block(top, left, std::min(image.rows(), row + reach + 1) - top,
                                   std::min(image.cols(), col + reach + 1) - left)
                            .mean();
    }
  }
}

template <class Simulator>
std::vector<Touching> press(const Simulator& prepared, const std::vector<Tool>& tools, std::string_view stage,
                            const ProgressCallback& progress) {
  const TactileSensor<float> sensor(prepared.body(), window());
  // Steps of a second are as good as static, and bring friction up to the normal forces.
  BackwardEuler<float> slow({.extra_iterations = 400});
  std::vector<Touching> results;
  for (Index done = 0; const Tool& tool : tools) {
    Simulator simulator = prepared;
    simulator.add_collider(tool.collider, {.friction = friction});
    Touching& result = results.emplace_back(Touching{.cells = prepared.body().mesh().cells.rows()});
    for (const Point& place : path()) {
      simulator.collider(0).move_to(Point(tool.collider.pose().translation() + place));
      const double start = example::seconds_now();
      result.unconverged += simulator.step(1, slow).converged ? 0 : 1;
      result.seconds += example::seconds_now() - start;
      const SurfaceReading<float, 3> reading = simulator.read(sensor.probe());
      result.forces.push_back(simulator.force(0));
      result.images.push_back(sensor.image(reading));
      result.pixels.push_back(reading.places);
      detail::report(progress, {stage, ++done, std::ssize(tools) * std::ssize(path())});
    }
  }
  return results;
}

}  // namespace

std::vector<Tool> tools() {
  Tool ball{"ball", shapes::sphere(4 * millimetre), Sphere<float, 3>(4 * millimetre)};
  ball.mesh.vertices.col(1).array() += 4 * millimetre;
  ball.collider.move_to(Point(0, 4 * millimetre, 0));
  return {ball, {"screw", screw(), GridSdf(screw(), 96)}};
}

std::vector<Point> path() {
  std::vector<Point> places;
  for (int step = 1; step <= 6; ++step) {
    places.emplace_back(
        Point(0.05F * static_cast<float>(std::max(0, step - 4)), -0.075F * static_cast<float>(std::min(step, 4)), 0) *
        millimetre);
  }
  return places;
}

TactileWindow<float> window() { return {Point::Zero(), {8 * millimetre, 0, 0}, {0, 0, -8 * millimetre}, 80, 80}; }

std::vector<Touching> by_multiscale(const std::vector<Tool>& tools, int points, const ProgressCallback& progress) {
  const Body<float, 3> body = pad(graded(millimetre, 1, 10 * millimetre), graded(0.75 * millimetre, 1, 3 * millimetre));
  // The pad is thin, so each free vertex of its surface gets a node.
  const TrainOptions options{.progress = progress, .multiscale = {.points = points, .nodes = 700}};
  return press(train<MultiscaleContact<float, 3>>(body, options), tools, "multiscale", progress);
}

std::vector<Touching> by_full_model(const std::vector<Tool>& tools, double cell, const ProgressCallback& progress) {
  using Full =
      Simulator<FullSpace<float, 3>, StableNeoHookean, BackwardEuler<float>, AnyCollider<float, 3>, NoCorrection>;
  const Body<float, 3> body =
      pad(graded(cell, 2.6 * millimetre, 10 * millimetre), graded(cell, 2 * cell, 3 * millimetre));
  std::vector<Touching> results =
      press(Full(FullSpace(body), {}, {}, {.softness = 3e-4}), tools, "full model", progress);
  const Index reach = std::lround(0.75 * cell * window().columns / window().across.norm());
  for (Touching& result : results) {
    for (TactileImage<float>& image : result.images) {
      for (RowMatrix<float>* const map : {&image.pressure, &image.shear_across, &image.shear_up}) {
        blur(*map, reach);
      }
    }
  }
  return results;
}

}  // namespace supple::tactile
