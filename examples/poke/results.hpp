#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "lab/measure.hpp"

namespace poke {

/// What every method is put through.
struct Scene {
  const lab::Specimen& specimen;
  const lab::Tool& tool;
  std::vector<lab::Press> presses;  ///< For the static measures. Training never sees them.
  std::vector<lab::Pose> path;      ///< Of the collider in the animation.
};

/// One method, and what it made of the scene.
struct Column {
  std::string name;
  lab::Model model;
  double prepare_seconds = 0;
  lab::Frames equilibria = {};
  lab::Animation animation = {};
  lab::Projections projected = {};

  [[nodiscard]] std::string title() const;  ///< The name, with a capital.
};

struct Comparison {
  Column full;
  Column linear;
  std::vector<Column> corrected;       ///< The report's top level and the arrays are of the first.
  std::optional<Column> control = {};  ///< For a learned method: its relaxation and cushion alone.

  void measure(const Scene& scene, const lab::Subspace& subspace, const supple::ProgressCallback& progress);
};

/// Writes the report, the page and the arrays, and prints the table.
void write_results(const supple::example::Run& run, const Scene& scene, const lab::Subspace& subspace,
                   const Comparison& comparison);

}  // namespace poke
