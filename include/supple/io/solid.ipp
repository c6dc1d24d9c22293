#pragma once

#include <string>
#include <utility>
#include <vector>

#include "supple/io/solid.hpp"

namespace supple {

template <Real T, int Dim>
SUPPLE_INLINE Solid<T, Dim> solid_of(VolumeMesh<T, Dim> mesh, std::vector<std::string> warnings) {
  Solid<T, Dim> solid{std::move(mesh), {}, {}, std::move(warnings)};
  Boundary<T, Dim> boundary = find_boundary(solid.mesh);
  const Index count = std::ssize(boundary.vertices);
  solid.surface = std::move(boundary.mesh);
  solid.embedding = {Eigen::VectorXi::Map(boundary.vertices.data(), count).template replicate<1, Dim + 1>(),
                     Points<T, Dim + 1>::Zero(count, Dim + 1), Vector<T>::Zero(count)};
  solid.embedding.weights.col(0).setOnes();
  return solid;
}

SUPPLE_FOR_SPACES(FUNCTION, solid_of)

template <Real T, int Dim>
SUPPLE_INLINE Solid<T, Dim> to_solid(const MeshFile& file, [[maybe_unused]] const MeshingOptions& options) {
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

SUPPLE_FOR_SPACES(FUNCTION, to_solid)

}  // namespace supple
