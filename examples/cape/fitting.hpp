#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "cast/cast.hpp"
#include "supple/collider/bone_capsule.hpp"
#include "supple/subspace/rope_chains.hpp"

namespace cape {

using Capsules = std::vector<supple::BoneCapsule<float>>;

/// One garment through the held-out motion.
struct Fitting {
  std::string name;
  supple::ChainLayout<float> layout;
  cast::Frames rigid = {};
  cast::Frames bones = {};
  cast::Frames networks = {};  ///< Before the push-out.
  cast::Frames embedded = {};  ///< The same from the bones of the full model.
  cast::Performance result = {};
  cast::Performance full = {};
  std::vector<Capsules> capsules = {};  ///< At each frame.
  nlohmann::json report = {};
  supple::example::Looks looks = {};
};

/// A garment as its file has it.
[[nodiscard]] supple::SurfaceMesh<float> read_sheet(const std::string& file);

/// Prints its warnings.
[[nodiscard]] supple::example::Looks read_garment_looks(const std::string& file);

void write_results(const supple::example::Run& run, const cast::Cast& actor, std::vector<Fitting> fittings);

}  // namespace cape
