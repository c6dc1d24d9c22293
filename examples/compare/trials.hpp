#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <vector>

#include "lab/measure.hpp"

namespace compare {

/// Pins a tenth of a body at each end of its long axis, and turns the upper one before it is pressed. In degrees.
struct Bend {
  double bend = 0;   ///< Along an arc.
  double twist = 0;  ///< Around that axis.

  [[nodiscard]] bool any() const { return bend != 0 || twist != 0; }

  /// The body with those two groups.
  [[nodiscard]] lab::Body pin(const lab::Body& body) const;
  /// Where the upper group is when the body has come so far along.
  [[nodiscard]] lab::Pose pose(const lab::Body& body, float share) const;
  /// A method's model, bent, and with its collider out of the way.
  [[nodiscard]] lab::Model start(const lab::Method& method, const lab::Body& body, const lab::Tool& tool) const;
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
