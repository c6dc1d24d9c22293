// Trains a contact correction for a body and a collider, and compares it with the linear subspace and the full model.
// The scene, the measures and the page are in poke/.

#include <filesystem>
#include <iostream>
#include <optional>
#include <string>

#include "poke/results.hpp"
#include "supple/supple.hpp"
#include "support/options.hpp"
#include "support/output.hpp"
#include "support/progress_bar.hpp"

namespace {

namespace example = supple::example;
using supple::detail::require;
using Method = supple::ContactCentricLearning<float, 3>;

/// Loads the model if there is one, and otherwise trains it, and saves it if asked to.
Method prepare(poke::Scene& scene, const std::filesystem::path& model, supple::TrainOptions options) {
  if (std::error_code error; !model.empty() && std::filesystem::exists(model, error)) {
    auto simulator = supple::load<Method>(model, scene.body);
    require(simulator.collider(0).same_shape(scene.collider), model.string(), ": the model is for another collider");
    return simulator;
  }
  if (!model.empty()) {
    example::prepare_folder(std::filesystem::absolute(model).parent_path());
  }
  options.report = [&](const supple::DentTrainingReport& report) {
    if (report.unconverged > report.samples / 10) {
      scene.warnings.push_back(std::to_string(report.unconverged) +
                               " training samples did not converge, and were left out");
    }
  };
  auto simulator = supple::train<Method>(scene.body, scene.collider, options);
  if (!model.empty()) {
    supple::save(simulator, model);
  }
  return simulator;
}

}  // namespace

int main(int argc, char** argv) {
  poke::SceneOptions setting;
  supple::TrainOptions training;
  std::filesystem::path model;
  std::string method = "contact-centric";

  example::Options options("poke",
                           "Learns how a collider dents a soft body, and shows it beside the linear and full models.");
  options.add("--mesh", setting.mesh, "the body: a solid, or a surface to fill (default: a jelly)")
      .add("--collider", setting.collider, "the collider's surface (default: a star)")
      .add("--model", model, "a trained model: loaded if it exists, and otherwise written")
      .choice("--method", method, {"contact-centric", "geometric"}, "the correction")
      .add("--cells", setting.cells, "about how many cells the jelly (60000) or a filled surface (40000) gets")
      .add("--young", setting.young, "Young's modulus (default: 2000 density size^2, which is 20 kPa for the jelly)")
      .add("--poisson", setting.poisson, "Poisson's ratio")
      .add("--density", setting.density, "mass per unit volume")
      .add("--pinned-share", setting.pinned_share, "the share of the height along y that is pinned")
      .add("--collider-size", setting.collider_size, "its longest side, over the cube root of the body's volume")
      .add("--handle-count", training.subspace.handle_count, "point handles")
      .add("--presses", training.training.sampling.presses, "training presses, of two samples each")
      .add("--epochs", training.training.fit.epochs, "passes over the samples")
      .add("--poses", setting.poses, "held-out poses for the errors")
      .add("--frames", setting.frames, "frames of the animation, at 60 a second");

  return options.run(argc, argv, [&](const example::Run& run) {
    require(method != "geometric" || model.empty(), "--method geometric has no model to load or save");
    poke::Scene scene = poke::make_scene(setting, run.seed);
    training.training.fit.seed = run.seed;
    training.progress = run.progress;

    const double start = example::seconds_now();
    std::optional<Method> learned;
    if (method == "contact-centric") {
      learned = prepare(scene, model, training);
    }
    const poke::Subspace subspace = learned ? learned->subspace() : poke::Subspace(scene.body, training.subspace);
    const double prepare_seconds = example::seconds_now() - start;
    for (const std::string& warning : scene.warnings) {
      std::cerr << "warning: " << example::printable(warning) << '\n';
    }

    const poke::Outcome full = poke::run_full(scene, run.progress);
    poke::write_results(run, scene,
                        {method, subspace, prepare_seconds, full, poke::run_linear(subspace, scene, full, run.progress),
                         learned ? poke::run(*learned, scene, &full, "corrected", run.progress)
                                 : poke::run_geometric(subspace, scene, full, run.progress)});
  });
}
