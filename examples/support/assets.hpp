#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "supple/io/appearance.hpp"
#include "supple/io/mesh_file.hpp"
#include "support/page.hpp"

/// How the examples show a user's asset as its author made it.
namespace supple::example {

/// Null for a generated shape.
using Looks = std::shared_ptr<const Appearance>;

/// How far a vertex of an example's GLB may be from the simulation's, as a share of the mesh's diagonal.
inline constexpr double glb_tolerance = 1e-3;

/// `file` is as it was read from `path`, in its own units. Adds the appearance's warnings.
[[nodiscard]] Looks read_looks(const std::filesystem::path& path, const MeshFile& file,
                               std::vector<std::string>& warnings);

/// Whether there are materials or colours to show.
[[nodiscard]] bool is_painted(const Looks& looks);

/// A drawing of the appearance's carrier, with its author's faces, textures, colours and creases if it has any.
[[nodiscard]] Drawing painted(Drawing drawing, const Looks& looks);

/// Prints each to standard error.
void print_warnings(const std::vector<std::string>& warnings);

}  // namespace supple::example
