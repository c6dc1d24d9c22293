// Prepares a contact correction for a body, and compares it with the linear subspace and the full model.
// The methods and the measures are in lab/, and the page is in poke/.

#include <filesystem>
#include <string>

#include "lab/recipe.hpp"
#include "poke/results.hpp"
#include "supple/train/evaluation.hpp"
#include "support/progress_bar.hpp"

int main(int argc, char** argv) {
  namespace example = supple::example;
  lab::SpecimenOptions body;
  lab::Recipe recipe;
  std::filesystem::path collider;
  std::string method;
  int poses = 48;
  int frames = 80;
  bool flat = false;

  example::Options options("poke", "Shows how a collider dents a soft body, beside the linear and full models.");
  body.add_to(options);
  options.add("--collider", collider, "the collider's surface (default: a star)")
      .add("--model", recipe.model, "a prepared model: loaded if it exists, and otherwise written")
      .choice("--method", method, lab::method_names(), "the correction (default: contact-centric, beside compliance)");
  recipe.add_sampling_to(options);
  recipe.add_training_to(options);
  options.add("--flat", flat, "a jelly in 2D, for --method object-centric, which also takes a flat --mesh")
      .add("--poses", poses, "held-out poses for the errors")
      .add("--frames", frames, "frames of the animation, at 60 a second");

  return options.run(argc, argv, [&](const example::Run& run) {
    supple::detail::require(poses > 0 && frames >= 8, "--poses must be positive, and --frames at least 8");
    supple::detail::require(!flat || method == "object-centric", "--flat needs --method object-centric");
    if (method == "object-centric" && (flat || lab::is_flat(body))) {
      lab::poke_flat({body, collider, poses, frames}, recipe, run);
      return;
    }
    lab::Specimen specimen = lab::make_specimen(body);
    const lab::Tool tool = lab::make_tool(collider, specimen);
    const poke::Scene scene{specimen, tool, supple::test_presses(specimen.body, tool.field, poses, run.seed),
                            lab::make_path(specimen.body, tool, frames, run.seed)};
    recipe.begin(run, specimen);

    const auto prepare = [&](const std::string& name) {
      const double start = example::seconds_now();
      const lab::Method prepared = lab::prepare(name, specimen, {tool}, recipe);
      return poke::Column{name, prepared(tool), example::seconds_now() - start};
    };
    poke::Comparison comparison;
    comparison.corrected.push_back(prepare(method.empty() ? "contact-centric" : method));
    if (method.empty()) {
      recipe.model.clear();
      comparison.corrected.push_back(prepare("compliance"));
    }
    lab::print_warnings(specimen);

    const lab::Subspace& subspace = recipe.subspace_of(specimen);
    comparison.linear = {"linear subspace", lab::linear_subspace(subspace)(tool)};
    comparison.full = {"full model", lab::full_model(specimen)(tool)};
    comparison.measure(scene, subspace, run.progress);
    poke::write_results(run, scene, subspace, comparison);
  });
}
