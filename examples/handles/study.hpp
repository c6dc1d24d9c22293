#pragma once

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "kit/stages.hpp"
#include "support/drawing.hpp"
#include "support/options.hpp"
#include "support/progress_bar.hpp"
#include "support/statistics.hpp"

namespace handles {

using supple::Index;
using supple::detail::at;
namespace example = supple::example;

struct Settings {
  int steps = 400;       ///< Of each interaction that is trained on.
  int traversals = 700;  ///< For the jellies, as is the next.
  bool internal = false;
  supple::TrainOptions options;
  example::Run run;

  /// Interaction `take` of a stage. Those from 100 on are never trained on.
  template <int Dim>
  [[nodiscard]] Interaction<Dim> take(const Stage<Dim>& stage, int number) const {
    const supple::Random random(run.seed, static_cast<std::uint64_t>(number));
    if (number >= 100) {
      return stage.improvise(random, steps / 2);
    }
    return at(stage.rehearsals, number % std::ssize(stage.rehearsals))(random, steps);
  }

  template <int Dim>
  [[nodiscard]] std::vector<Interaction<Dim>> takes(const Stage<Dim>& stage, int first, int count) const {
    std::vector<Interaction<Dim>> all;
    std::generate_n(std::back_inserter(all), count, [&] { return take(stage, first++); });
    return all;
  }

  template <class Kit>
  [[nodiscard]] Kit kit_for(const Stage<Kit::dim>& stage) const {
    Kit result{Kit::reduce(stage.body, stage.handles), options};
    result.options.handles.sampling.depth = std::max(stage.depth, 0.1);
    return result;
  }
};

/// What a scene has measured and drawn.
struct Findings {
  nlohmann::json report;
  example::Page page;

  void add(const std::string& key, const std::string& label, double value, const std::string& text) {
    report[key] = value;
    page.facts.push_back({label, text});
  }

  void add_error(const std::string& key, const std::string& label, double error, const std::string& paper = {}) {
    add(key, label, error, example::percent(error) + (paper.empty() ? "" : " (the paper: " + paper + ")"));
  }
};

/// Sums of squares for the paper's measure: over all vertices of all frames, against the linear subspace.
struct Tally {
  double error = 0;
  double linear = 0;

  template <int Dim>
  void add(const kit::Points<Dim>& result, const kit::Points<Dim>& baseline, const kit::Points<Dim>& truth) {
    error += (result - truth).squaredNorm();
    linear += (baseline - truth).squaredNorm();
  }

  [[nodiscard]] double ratio() const { return std::sqrt(error / linear); }
};

template <int Dim>
[[nodiscard]] kit::Pose<Dim> far_away() {
  return kit::Pose<Dim>(Eigen::Translation<float, Dim>(supple::Vector<float, Dim>::Constant(10)));
}

/// Calls `visit(state, collider's pose, true displacements)` on each held-out frame.
template <int Dim, class Visit>
void for_each_frame(const supple::detail::HandleSamples<float, Dim>& samples, const Visit& visit) {
  auto pressed = samples.pressed.begin();
  for (Index i = 0; const auto& [state, free] : samples.free) {
    if (pressed != samples.pressed.end() && pressed->free == i) {
      visit(state, pressed->pose, pressed->displacements);
      ++pressed;
    } else {
      visit(state, far_away<Dim>(), free);
    }
    ++i;
  }
}

/// Unless `touching`, the model is not shown the collider. The cushion's push-out is not learned, and is left out.
template <class Kit>
void tally(const Kit& kit, typename Kit::Model& model, const typename Kit::Samples& samples, Tally& sums,
           bool touching = true) {
  constexpr int dim = Kit::dim;
  const auto& body = kit.subspace.body();
  for_each_frame(samples, [&](const kit::State& state, const kit::Pose<dim>& pose, const kit::Points<dim>& truth) {
    supple::example::show(model, touching ? pose : far_away<dim>(), state);
    sums.add<dim>(example::without_push_out(model) - body.rest(),
                  supple::detail::displace_all(kit.subspace, body, state), truth);
  });
}

template <class Kit>
[[nodiscard]] double error_of(const Kit& kit, typename Kit::Model model, const typename Kit::Samples& samples,
                              bool touching = true) {
  Tally sums;
  tally(kit, model, samples, sums, touching);
  return sums.ratio();
}

template <int Dim>
struct Performance {
  std::string label;
  std::uint32_t colour = 0;
  std::vector<kit::Points<Dim>> frames = {};
  double step_ms = 0;  ///< The median: in contact, if there was any.
};

/// Plays an interaction on the linear, the corrected and the full model, and adds them to the page.
template <class Kit, class C>
std::vector<Performance<Kit::dim>> perform(const Kit& kit, const typename Kit::Correction& correction,
                                           const std::vector<C>& colliders,
                                           const supple::SurfaceMesh<float, Kit::dim>& shape,
                                           const Interaction<Kit::dim>& interaction, Findings& findings) {
  constexpr int dim = Kit::dim;
  std::array models{kit.linear(colliders), kit.corrected(colliders, correction), kit.full(colliders)};
  std::vector<Performance<dim>> all{{"Linear subspace", example::colours::blue},
                                    {"Corrected", example::colours::orange},
                                    {"Full model", example::colours::green}};
  for (std::size_t k = 0; k < all.size(); ++k) {
    std::vector<double> times;
    for (const auto& cue : interaction.cues) {
      const double start = example::seconds_now();
      cue.apply(models.at(k));
      models.at(k).step(interaction.seconds);
      if (colliders.empty() || !models.at(k).touches().empty()) {
        times.push_back(1000 * (example::seconds_now() - start));
      }
      all[k].frames.push_back(models.at(k).positions());
      supple::detail::report(kit.options.progress,
                             {all[k].label, std::ssize(all[k].frames), std::ssize(interaction.cues)});
    }
    all[k].step_ms = example::median(times);
  }

  const auto& body = kit.subspace.body();
  const int worst = std::ranges::max(supple::detail::sequence(std::ssize(interaction.cues)), {}, [&](int frame) {
    return (at(all[0].frames, frame) - at(all[2].frames, frame)).norm();
  });
  example::Scene scene{.legend = {.label = "Distance from the full model, % of the body's size", .low = 0},
                       .view = {.frame = worst / 2}};
  for (const Performance<dim>& one : all) {
    example::Panel panel{one.label,
                         example::number(one.step_ms, "ms") + " a step",
                         {example::draw(body.boundary().mesh.faces, {.colour = one.colour})}};
    panel.drawings.resize(1 + colliders.size(),
                          example::draw(shape, {.colour = example::colours::grey, .opacity = 0.6}));
    for (std::size_t frame = 0; frame < one.frames.size(); frame += 2) {
      const auto surface = [&](const Performance<dim>& of) {
        return supple::select(of.frames[frame], body.boundary().vertices);
      };
      example::add_frame(panel.drawings[0], surface(one));
      example::add_field(panel.drawings[0],
                         (surface(one) - surface(all.back())).rowwise().norm() * (100 / body.size()));
      for (std::size_t k = 0; k < colliders.size(); ++k) {
        example::add_pose(panel.drawings[k + 1], interaction.cues[frame].colliders[k]);
      }
    }
    scene.panels.push_back(panel);
  }
  findings.page.scenes.push_back(scene);
  Tally sums;
  for (std::size_t frame = 0; frame < interaction.cues.size(); ++frame) {
    sums.add<dim>(all[1].frames[frame], all[0].frames[frame], all[2].frames[frame]);
  }
  findings.add_error("tracking_error", "Error of the motion shown", sums.ratio());
  findings.report["step_ms"] = {{"linear", all[0].step_ms}, {"corrected", all[1].step_ms}, {"full", all[2].step_ms}};
  return all;
}

[[nodiscard]] Findings study_jelly(const std::string& collider, const Settings& settings);
[[nodiscard]] Findings study_sheet(bool is_auxetic, const Settings& settings);
[[nodiscard]] Findings study_worm(const Settings& settings);
[[nodiscard]] Findings study_finger(const Settings& settings);
[[nodiscard]] Findings study_sparsity(const Settings& settings);

}  // namespace handles
