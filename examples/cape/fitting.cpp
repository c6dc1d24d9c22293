#include "cape/fitting.hpp"

#include "supple/geometry/distance.hpp"
#include "supple/io/read.hpp"
#include "support/report.hpp"

namespace cape {
namespace {

namespace example = supple::example;
using example::number;
using example::percent;
using supple::Index;
using supple::detail::point;
using Point = supple::Vector<float, 3>;

/// The share of all vertices in all frames that are inside a capsule.
double inside_capsules(const cast::Frames& frames, const std::vector<Capsules>& capsules) {
  double count = 0;
  for (std::size_t frame = 0; frame < frames.size(); ++frame) {
    for (Index vertex = 0; vertex < frames[frame].rows(); ++vertex) {
      count +=
          std::ranges::any_of(
              capsules[frame],
              [&](const auto& capsule) {
                return capsule.distance(supple::detail::to_local(capsule.pose(), point(frames[frame], vertex))).value <
                       0;
              })
              ? 1
              : 0;
    }
  }
  return count / static_cast<double>(std::ssize(frames) * frames[0].rows());
}

/// The same for the skinned mesh, which the capsules only stand for, in every fifth frame.
double inside_mesh(const cast::Frames& frames, const cast::Frames& body, const supple::Simplices<3>& faces) {
  Eigen::Array2d counts = Eigen::Array2d::Zero();
  for (std::size_t frame = 0; frame < frames.size(); frame += 5) {
    const supple::MeshDistance<float, 3> solid({body[frame], faces});
    for (Index vertex = 0; vertex < frames[frame].rows(); ++vertex) {
      counts += Eigen::Array2d(solid.contains(point(frames[frame], vertex)) ? 1 : 0, 1);
    }
  }
  return counts(0) / counts(1);
}

/// Each rope as a thin three-sided bar.
example::Drawing draw_ropes(const Fitting& fitting, const cast::Camera& camera, float radius) {
  const Index count = fitting.layout.bones.rows();
  supple::Indices corners;
  for (int k = 3; k < 3 * count; ++k) {
    const int next = k / 3 * 3 + (k + 1) % 3;
    if (!std::ranges::binary_search(fitting.layout.starts, k / 3)) {
      corners.insert(corners.end(), {k, next, k - 3, next, next - 3, k - 3});
    }
  }
  cast::Frames frames;
  for (const cast::Points& bones : fitting.bones) {
    cast::Points& bars = frames.emplace_back(3 * count, 3);
    for (Index k = 0; k < bars.rows(); ++k) {
      bars.row(k) = bones.row(k / 3) + radius * (2 * Point::Unit(k % 3) - Point::Constant(0.67F)).transpose();
    }
  }
  return camera.draw(supple::Simplices<3>::Map(corners.data(), std::ssize(corners) / 3, 3), frames,
                     {.colour = example::colours::red});
}

}  // namespace

supple::SurfaceMesh<float> read_sheet(const std::string& file) { return supple::read_surface_mesh<float>(file); }

example::Looks read_garment_looks(const std::string& file) {
  std::vector<std::string> warnings;
  example::Looks looks = example::read_looks(file, supple::read_mesh(file), warnings);
  example::print_warnings(warnings);
  return looks;
}

void write_results(const example::Run& run, const cast::Cast& actor, std::vector<Fitting> fittings) {
  const cast::Camera camera(actor.rig, actor.take);
  const cast::Frames body = cast::skinned(actor.rig, actor.take);
  const example::Drawing figure =
      example::painted(camera.draw(actor.rig.faces, body, {.colour = example::colours::grey}), actor.looks);
  example::Page page{actor.name + ", in rope cloth",
                     "A motion that was never trained on. Errors are shares of rigid attachment's."};
  nlohmann::json garments;
  std::vector assets{cast::animated(actor)};
  for (Fitting& fitting : fittings) {
    assets.emplace_back(fitting.name, fitting.layout.mesh, fitting.result.frames).appearance = fitting.looks;
    assets.back().tolerance = example::glb_tolerance;
    const cast::Frames& truth = fitting.full.frames;
    const double lively = cast::distance(fitting.rigid, truth);
    nlohmann::json& report = fitting.report;
    report.update({{"vertices", truth[0].rows()},
                   {"bones", fitting.layout.bones.rows()},
                   {"step_ms", fitting.result.step_ms},
                   {"full_step_ms", fitting.full.step_ms},
                   {"error", cast::distance(fitting.result.frames, truth) / lively},
                   {"error_from_embedded_bones", cast::distance(fitting.embedded, truth) / lively},
                   {"liveliness", lively / supple::stature(actor.rig)},
                   {"penetrating_fraction", inside_capsules(fitting.result.frames, fitting.capsules)},
                   {"penetrating_fraction_networks", inside_capsules(fitting.networks, fitting.capsules)},
                   {"inside_mesh_fraction", inside_mesh(fitting.result.frames, body, actor.rig.faces)}});
    garments[example::printable(fitting.name)] = report;
    page.facts.push_back({fitting.name, std::to_string(truth[0].rows()) + " vertices, error " +
                                            percent(report["error"]) + ", from the full model's own bones " +
                                            percent(report["error_from_embedded_bones"]) +
                                            ", inside the capsules before the push-out " +
                                            percent(report["penetrating_fraction_networks"])});
    const auto panel = [&](const std::string& label, const std::string& note, const cast::Frames& frames,
                           std::uint32_t colour) {
      return example::Panel{
          label,
          note,
          {example::painted(camera.draw(fitting.layout.mesh.faces, frames, {.colour = colour}, truth), fitting.looks),
           figure}};
    };
    page.scenes.push_back(camera.scene(
        fitting.name,
        {panel("Rigid attachment", "", fitting.rigid, example::colours::blue),
         {"Ropes",
          std::to_string(fitting.layout.bones.rows()) + " bones",
          {draw_ropes(fitting, camera, 0.004F * static_cast<float>(supple::metre(actor.rig))), figure}},
         panel("Ropes and networks", number(fitting.result.step_ms, "ms") + " a step", fitting.result.frames,
               example::colours::orange),
         panel("Full model", number(fitting.full.step_ms, "ms") + " a step", truth, example::colours::green)},
        125));
    page.scenes.back().legend.high = 10;
  }
  const Fitting& first = fittings.front();
  nlohmann::json report = first.report;
  report["garments"] = garments;
  example::write_report(run.out, report);
  supple::write_glb(run.out / "cape.glb", assets, actor.take.frames_per_second);
  if (run.arrays) {
    cast::write_arrays(run, first.rigid, first.result.frames, first.full.frames, first.rigid[0].rows());
  }
  cast::publish(run, page);
}

}  // namespace cape
