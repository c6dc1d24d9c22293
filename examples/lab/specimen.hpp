#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "supple/body/body.hpp"
#include "supple/collider/grid_sdf.hpp"
#include "supple/geometry/embedding.hpp"
#include "support/assets.hpp"
#include "support/units.hpp"

/// What `poke`, `compare` and `dataset` share: a body, colliders, the methods behind one interface, and the measures.
namespace lab {

using Body = supple::Body<float, 3>;
using Mesh = supple::SurfaceMesh<float>;
using Points = supple::Points<float, 3>;
using Pose = supple::Pose<float, 3>;

struct SpecimenOptions {
  std::filesystem::path mesh = {};
  std::optional<int> cells = {};
  std::optional<float> young = {};
  float poisson = 0.4F;
  float density = 1000;
  double pinned_share = 0.1;
  float collider_size = 0.4F;

  void add_to(supple::example::Options& options);
};

/// The body that is pressed.
struct Specimen {
  std::string name;
  Body body;
  Mesh skin;                              ///< What is drawn: the user's surface, or the body's boundary.
  supple::Embedding<float, 3> embedding;  ///< Of the skin in the body.
  float collider_side = 0;
  std::vector<std::string> warnings;
  supple::example::Looks looks = {};  ///< Carried by the skin.
  std::size_t printed = 0;            ///< How many of the warnings were printed as it was made.
};

/// A collider that is centred on its origin, and scaled to a specimen.
struct Tool {
  std::string name;
  Mesh mesh;
  supple::GridSdf<float, 3> field;
};

[[nodiscard]] Specimen make_specimen(const SpecimenOptions& options, const supple::example::Units& units = {});

[[nodiscard]] bool is_flat(const SpecimenOptions& options);

/// Without a file it is a star.
[[nodiscard]] Tool make_tool(const std::filesystem::path& file, const Specimen& specimen);

/// A folder's files in the order of their names, without hidden ones and subfolders. Throws if there are none.
[[nodiscard]] std::vector<std::filesystem::path> files_in(const std::filesystem::path& folder);

/// The colliders that descriptors are trained on: a folder's, or without one the generated ones.
[[nodiscard]] std::vector<Mesh> library_meshes(const std::filesystem::path& folder, const Specimen& specimen);

/// Those that have been added since it was made.
void print_warnings(const Specimen& specimen);

}  // namespace lab
