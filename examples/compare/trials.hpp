#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <vector>

#include "lab/measure.hpp"

namespace compare {

/// Turns the highest tenth of a body, as a second group of pins, before it is pressed. Both are in degrees.
struct Bend {
  double bend = 0;   ///< Around z, along an arc.
  double twist = 0;  ///< Around y.

  [[nodiscard]] bool any() const { return bend != 0 || twist != 0; }

  /// The body with that group.
  [[nodiscard]] lab::Body pin(const lab::Body& body) const;
  /// Where the group is when the body has come so far along.
  [[nodiscard]] lab::Pose pose(const lab::Body& body, float share) const;
  /// A method's model, bent, and with its collider out of the way.
  [[nodiscard]] std::unique_ptr<lab::Model> start(const lab::Method& method, const lab::Body& body,
                                                  const lab::Tool& tool) const;
};

/// One collider's presses, and the full model's answers.
struct Trial {
  std::vector<lab::Press> presses;
  lab::Frames full;
};

struct Trials {
  Bend bend;
  lab::Points untouched;     ///< The full model before any press.
  std::vector<Trial> tools;  ///< For each collider.
};

/// Keeps the full model's answers in the folder `cache`, unless that is empty.
[[nodiscard]] Trials make_trials(const lab::Specimen& specimen, const std::vector<lab::Tool>& tools, const Bend& bend,
                                 int poses, const std::filesystem::path& cache, const supple::example::Run& run);

}  // namespace compare
