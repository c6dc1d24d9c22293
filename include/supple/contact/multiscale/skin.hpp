#pragma once

#include <vector>

#include "supple/contact/probe.hpp"

namespace supple::detail {

/// The faces that touch: the body's own surface, or a finer one that it carries.
template <Real T, int Dim>
struct Skin {
  /// Faces that lie together, for the broad phase.
  struct Group {
    Indices faces;
    Indices sites;
  };

  explicit Skin(const Body<T, Dim>& body);
  Skin(const Body<T, Dim>& body, const SurfaceMesh<T, Dim>& mesh);

  SurfaceProbe<T, Dim> vertices;
  Simplices<Dim> faces;
  bool is_own = false;        ///< They are those of the body's surface.
  std::vector<double> areas;  ///< Of each face, at rest.
  std::vector<Group> groups;  ///< Without the faces that have no area, or are pinned whole and cannot give way.

 private:
  void find_groups(const SurfaceMesh<T, Dim>& mesh);
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/contact/multiscale/skin.ipp"
#endif
