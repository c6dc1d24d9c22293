#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "lab/model.hpp"
#include "supple/train/train.hpp"

namespace lab {

/// What a method is prepared from.
struct Recipe {
  supple::TrainOptions options = {};
  std::filesystem::path model = {};       ///< Loaded if it exists, and otherwise written.
  std::filesystem::path library = {};     ///< For descriptors: see `library_meshes`.
  bool hold_out = true;                   ///< Leaves the colliders under test out of that library.
  std::optional<Subspace> subspace = {};  ///< A stored model's, or else made when it is first needed.

  /// The options that the ground truth depends on.
  void add_sampling_to(supple::example::Options& parser);
  /// The others.
  void add_training_to(supple::example::Options& parser);

  /// Takes the run's seed and progress bar, and has failed samples reported among the specimen's warnings.
  void begin(const supple::example::Run& run, Specimen& specimen);
  [[nodiscard]] const Subspace& subspace_of(const Specimen& specimen);

  /// The options, with the presses, the epochs and the seed also given to the handle corrections, in 2D or 3D.
  [[nodiscard]] supple::TrainOptions for_handles(int dim) const;
};

[[nodiscard]] inline std::vector<std::string> method_names() {
  return {"contact-centric", "descriptors", "grid-descriptors", "object-centric", "compliance",
          "geometric",       "multiscale",  "cushion",          "printed"};
}

/// Whether a method has a network, and so needs "cushion" beside it as a control: relaxation and cushion alone.
[[nodiscard]] inline bool is_learned(const std::string& name) {
  return name.ends_with("-centric") || name.ends_with("descriptors") || name == "printed";
}

/// Trains or loads a correction. `tools` are those that it will meet.
[[nodiscard]] Method prepare(const std::string& name, const Specimen& specimen, const std::vector<Tool>& tools,
                             Recipe& recipe);

// Behind `prepare`.

[[nodiscard]] Method multiscale(const Specimen& specimen, const std::vector<Tool>& tools, Recipe& recipe);
[[nodiscard]] Method compliance(const Specimen& specimen, const std::vector<Tool>& tools, Recipe& recipe);
[[nodiscard]] Method contact_centric(const Specimen& specimen, const std::vector<Tool>& tools, Recipe& recipe);
[[nodiscard]] Method printed(const Specimen& specimen, const std::vector<Tool>& tools, Recipe& recipe);
[[nodiscard]] Method cushion(const Specimen& specimen, const std::vector<Tool>& tools, Recipe& recipe);
[[nodiscard]] Method descriptors(const Specimen& specimen, const std::vector<Tool>& tools, Recipe& recipe);
[[nodiscard]] Method grid_descriptors(const Specimen& specimen, const std::vector<Tool>& tools, Recipe& recipe);
[[nodiscard]] Method object_centric(const Specimen& specimen, const std::vector<Tool>& tools, Recipe& recipe);
[[nodiscard]] Method geometric(const Specimen& specimen, const std::vector<Tool>& tools, Recipe& recipe);

/// What `poke` is given, for a body in the plane.
struct FlatPoke {
  SpecimenOptions body;
  std::filesystem::path collider;  ///< A flat mesh, whose outline is taken.
  int poses = 0;
  int frames = 0;
};

/// All of `poke`, with the object-centric method.
void poke_flat(const FlatPoke& poke, Recipe& recipe, const supple::example::Run& run);

/// Makes one job's share of the ground truth that a learned method trains on, in the recipe's data folder.
supple::GenerationReport contact_centric_truth(const Specimen& specimen, const Tool& tool, Recipe& recipe,
                                               const supple::JobShare& share);
supple::GenerationReport descriptor_truth(const Specimen& specimen, Recipe& recipe, const supple::JobShare& share);

}  // namespace lab
