#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "supple/geometry/topology.hpp"

namespace supple {

template <Real T, int Dim>
SUPPLE_INLINE Boundary<T, Dim> find_boundary(const VolumeMesh<T, Dim>& solid) {
  const std::vector<detail::Side> sides = detail::find_facets(solid.cells).boundary;
  Boundary<T, Dim> boundary;
  Simplices<Dim>& faces = boundary.mesh.faces;
  faces.resize(std::ssize(sides), Dim);
  for (Index face = 0; face < faces.rows(); ++face) {
    std::ranges::copy(detail::side_vertices(solid.cells, detail::at(sides, face)), &faces(face, 0));
  }
  Indices& used = boundary.vertices;
  used.assign(faces.data(), faces.data() + faces.size());
  std::ranges::sort(used);
  used.erase(std::unique(used.begin(), used.end()), used.end());
  for (int& vertex : std::span(faces.data(), static_cast<std::size_t>(faces.size()))) {
    vertex = static_cast<int>(std::ranges::lower_bound(used, vertex) - used.begin());
  }
  boundary.mesh.vertices = select(solid.vertices, used);
  return boundary;
}

SUPPLE_FOR_SPACES(FUNCTION, find_boundary)

}  // namespace supple
