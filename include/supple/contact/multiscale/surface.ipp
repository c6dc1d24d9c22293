#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "supple/contact/multiscale/surface.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE CompliantSurface<T, Dim>::CompliantSurface(const Body<T, Dim>& body, MeshCompliance<T, Dim> compliance)
    : compliance_(std::move(compliance)),
      vertices_(body),
      smeared_(body.boundary().vertices),
      centre_(widened(Vector<T, Dim>(bounding_box(body.rest()).center()))) {
  for (const Weight& weight : compliance_.smoothing.all()) {
    smeared_.push_back(weight.item);
  }
  std::ranges::sort(smeared_);
  smeared_.erase(std::ranges::unique(smeared_).begin(), smeared_.end());
  smeared_.shrink_to_fit();

  for (const int vertex : body.boundary().vertices) {
    pinned_.push_back(body.is_pinned(vertex) ? 1 : 0);
  }

  const Indices pieces = find_components(body.mesh().cells, body.vertex_count()).labels;
  const Points<T, Dim> still = Points<T, Dim>::Zero(body.vertex_count(), Dim);
  for (int face = 0; face < body.boundary().mesh.faces.rows(); ++face) {
    const Indices& cells = body.cells_at(solid_corner(face, 0));
    const auto holds_face = [&](int cell) {
      const auto& own = at(body.elements(), cell).corners;
      return std::ranges::count(own, solid_corner(face, 1)) > 0 &&
             std::ranges::count(own, solid_corner(face, Dim - 1)) > 0;
    };
    const auto found = std::ranges::find_if(cells, holds_face);
    const int cell = found != cells.end() ? *found : cells.front();
    faces_.push_back({converted<T>(face_axes<Dim>(corners(face, still)).transpose()),
                      1 / std::sqrt(at(body.elements(), cell).lame.mu *
                                    static_cast<T>(compliance_.hardness.size() > 0 ? compliance_.hardness(face) : 1)),
                      body.material(cell).poisson, static_cast<T>(at(pieces, solid_corner(face, 0)))});
  }
}

SUPPLE_FOR_SPACES(CLASS, CompliantSurface)

}  // namespace supple::detail
