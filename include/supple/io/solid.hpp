#pragma once

#include "supple/core/hide_macros.inc"

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "supple/geometry/tetrahedralize.hpp"
#include "supple/geometry/topology.hpp"
#include "supple/io/read.hpp"

namespace supple {

/// A mesh with its own boundary as the surface.
template <Real T, int Dim>
[[nodiscard]] Solid<T, Dim> solid_of(VolumeMesh<T, Dim> mesh, std::vector<std::string> warnings = {}) {
  Solid<T, Dim> solid{std::move(mesh), {}, {}, std::move(warnings)};
  Boundary<T, Dim> boundary = find_boundary(solid.mesh);
  const Index count = std::ssize(boundary.vertices);
  solid.surface = std::move(boundary.mesh);
  solid.embedding = {Eigen::VectorXi::Map(boundary.vertices.data(), count).template replicate<1, Dim + 1>(),
                     Points<T, Dim + 1>::Zero(count, Dim + 1), Vector<T>::Zero(count)};
  solid.embedding.weights.col(0).setOnes();
  return solid;
}

/// The solid that a file holds, with its boundary as the surface; or in 3D, if it holds triangles, those filled with
/// about `options.cells` tetrahedra. The warnings are the file's and the mesher's.
template <Real T, int Dim = 3>
[[nodiscard]] Solid<T, Dim> to_solid(const MeshFile& file, [[maybe_unused]] const MeshingOptions& options = {}) {
  if constexpr (Dim == 3) {
    if (file.kind != MeshKind::solid) {
      try {
        Solid<T> solid = tetrahedralize(to_surface_mesh<T>(file), options);
        solid.warnings.insert(solid.warnings.begin(), file.warnings.begin(), file.warnings.end());
        return solid;
      } catch (const Error& error) {
        detail::fail(file.name, ": ", error.what());
      }
    }
  }
  return solid_of(to_volume_mesh<T, Dim>(file), file.warnings);
}

/// Turns any mesh file into a solid.
template <Real T, int Dim = 3>
[[nodiscard]] Solid<T, Dim> read_solid(const std::filesystem::path& path, const MeshingOptions& options = {}) {
  return to_solid<T, Dim>(read_mesh(path), options);
}

}  // namespace supple

#include "supple/core/restore_macros.inc"
