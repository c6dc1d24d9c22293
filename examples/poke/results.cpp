#include "poke/results.hpp"

#include <algorithm>
#include <iostream>
#include <numeric>

#include "supple/io/npy.hpp"
#include "supple/io/write.hpp"
#include "support/drawing.hpp"
#include "support/output.hpp"
#include "support/report.hpp"

namespace poke {
namespace {

namespace example = supple::example;
using example::number;
using example::percent;

double peak_force(const Outcome& outcome) { return std::ranges::max(outcome.animation.forces); }

double total_force(const Outcome& outcome) {
  return std::accumulate(outcome.equilibria.forces.begin(), outcome.equilibria.forces.end(), 0.0);
}

/// The deepest vertex in the collider, summed over the poses, as a share of their travels.
double penetration(const Scene& scene, const Outcome& outcome) {
  double depths = 0;
  double travels = 0;
  for (std::size_t i = 0; const auto& press : scene.presses) {
    const Pose back = press.pose(press.travels.back()).inverse();
    std::vector<supple::Vector<float, 3>> points;
    for (const int vertex : scene.body.boundary().vertices) {
      points.emplace_back(back * supple::detail::point(outcome.equilibria.positions[i], vertex));
    }
    std::vector<supple::Distance<float, 3>> distances(points.size());
    scene.collider.query(points, distances);
    depths -= std::min(0.0F, std::ranges::min(distances, {}, &supple::Distance<float, 3>::value).value);
    travels += press.travels.back();
    ++i;
  }
  return depths / travels;
}

void write_arrays(const std::filesystem::path& folder, const Scene& scene, const Comparison& comparison) {
  std::vector<supple::Matrix<float, 4>> poses;
  poses.reserve(scene.presses.size());
  for (const auto& press : scene.presses) {
    poses.push_back(press.pose(press.travels.back()).matrix());
  }
  const Subspace& subspace = comparison.subspace;
  supple::write_npy(folder / "rest.npy", scene.body.rest());
  supple::write_npy(folder / "cells.npy", scene.body.mesh().cells);
  supple::write_npy(folder / "pinned.npy", scene.body.pinned());
  supple::write_npy(folder / "basis.npy", subspace.basis().matrix().leftCols(std::ssize(subspace.points())));
  supple::write_obj(folder / "collider.obj", scene.collider_mesh);
  supple::write_npy(folder / "poses.npy", poses);
  supple::write_npy(folder / "full.npy", comparison.full.equilibria.positions);
  supple::write_npy(folder / "linear.npy", comparison.linear.equilibria.positions);
  supple::write_npy(folder / "corrected.npy", comparison.corrected.equilibria.positions);
  supple::write_npy(folder / "projected.npy", comparison.linear.projected);
  supple::write_npy(folder / "projected_corrected.npy", comparison.corrected.projected);
}

example::Scene animation(const Scene& scene, const Comparison& comparison) {
  example::Drawing collider = example::draw(scene.collider_mesh, {.colour = example::colours::grey, .opacity = 0.45});
  for (const Pose& pose : scene.path) {
    example::add_pose(collider, pose);
  }
  example::Scene result{.legend = {.label = "Distance from the full model, % of the body's size", .low = 0},
                        .plot = {.label = "Force on the collider"},
                        .view = {.frame = static_cast<int>(scene.path.size() / 4)}};
  const auto add = [&](const std::string& label, std::uint32_t colour, const Outcome& outcome) {
    example::Drawing body = example::draw(scene.skin.faces, {.colour = colour});
    for (std::size_t frame = 0; frame < scene.path.size(); ++frame) {
      const Points skin = supple::interpolate(scene.embedding, outcome.animation.positions[frame]);
      const Points truth = supple::interpolate(scene.embedding, comparison.full.animation.positions[frame]);
      example::add_frame(body, skin);
      example::add_field(body, (skin - truth).rowwise().norm() * (100 / scene.body.size()));
    }
    result.panels.push_back({label, number(outcome.step_ms, "ms") + " a step", {body, collider}});
    result.plot.curves.push_back({label, colour, outcome.animation.forces});
  };
  add("Linear subspace", example::colours::blue, comparison.linear);
  add("Corrected", example::colours::orange, comparison.corrected);
  add("Full model", example::colours::green, comparison.full);
  return result;
}

}  // namespace

void write_results(const example::Run& run, const Scene& scene, const Comparison& comparison) {
  const auto& [method, subspace, prepare_seconds, full, linear, corrected] = comparison;
  const supple::Indices& surface = scene.body.boundary().vertices;
  const double field_error =
      supple::relative_error(corrected.projected, linear.projected, full.equilibria.positions, surface);
  const double tracking_error = supple::relative_error(corrected.equilibria.positions, linear.equilibria.positions,
                                                       full.equilibria.positions, surface);
  example::write_report(
      run.out, {{"method", method},
                {"vertices", scene.body.vertex_count()},
                {"cells", scene.body.mesh().cells.rows()},
                {"handles", subspace.points().size()},
                {"poses", scene.presses.size()},
                {"young", scene.body.material().young},
                {"poisson", scene.body.material().poisson},
                {"density", scene.body.material().density},
                {"field_error", field_error},
                {"tracking_error", tracking_error},
                {"peak_force",
                 {{"full", peak_force(full)}, {"linear", peak_force(linear)}, {"corrected", peak_force(corrected)}}},
                {"static_force_ratio",
                 {{"linear", total_force(linear) / total_force(full)},
                  {"corrected", total_force(corrected) / total_force(full)}}},
                {"penetration",
                 {{"full", penetration(scene, full)},
                  {"linear", penetration(scene, linear)},
                  {"corrected", penetration(scene, corrected)}}},
                {"step_ms", {{"full", full.step_ms}, {"linear", linear.step_ms}, {"corrected", corrected.step_ms}}},
                {"prepare_seconds", prepare_seconds},
                {"warnings", scene.warnings}});
  if (run.arrays) {
    write_arrays(run.out, scene, comparison);
  }

  example::write_page(run.out, {.title = scene.name,
                                .caption = "The same two presses in three models. The errors are over " +
                                           std::to_string(scene.presses.size()) +
                                           " other poses, as shares of the linear subspace's error.",
                                .facts = {{"Method", method},
                                          {"Cells", std::to_string(scene.body.mesh().cells.rows())},
                                          {"Handles", std::to_string(subspace.points().size())},
                                          {"Field error", percent(field_error)},
                                          {"Tracking error", percent(tracking_error)},
                                          {"Prepared in", number(prepare_seconds, "s")}},
                                .scenes = {animation(scene, comparison)}});

  const double truth = peak_force(full);
  example::print_table(
      {{"", "linear", method, "full"},
       {"step", number(linear.step_ms, "ms"), number(corrected.step_ms, "ms"), number(full.step_ms, "ms")},
       {"field error", percent(1), percent(field_error), "-"},
       {"tracking error", percent(1), percent(tracking_error), "-"},
       {"peak force", percent(peak_force(linear) / truth), percent(peak_force(corrected) / truth), percent(1)},
       {"prepared in", "", number(prepare_seconds, "s"), ""}});
  std::cout << "Open " << example::printable((run.out / "index.html").string()) << '\n';
}

}  // namespace poke
