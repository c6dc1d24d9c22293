#pragma once

#include <cmath>
#include <vector>

#include "supple/contact/multiscale/axes.hpp"
#include "supple/contact/multiscale/half_space.hpp"
#include "supple/contact/multiscale/mesh_compliance.hpp"
#include "supple/contact/probe.hpp"

namespace supple::detail {

/// All that is known of a body's surface before it moves. Faces and vertices are numbered as in that mesh.
template <Real T, int Dim>
class CompliantSurface {
 public:
  using Column = Tensor<double, Dim, 1>;
  using Square = Tensor<double, Dim>;

  CompliantSurface(const Body<T, Dim>& body, MeshCompliance<T, Dim> compliance);

  [[nodiscard]] const Body<T, Dim>& body() const { return vertices_.body(); }
  [[nodiscard]] const MeshCompliance<T, Dim>& compliance() const { return compliance_; }
  [[nodiscard]] const SurfaceProbe<T, Dim>& vertices() const { return vertices_; }
  [[nodiscard]] const Indices& smeared() const { return smeared_; }  ///< All the body's vertices that take a force.
  [[nodiscard]] const Column& centre() const { return centre_; }     ///< Footprints are placed from here.

  [[nodiscard]] int corner(int face, int k) const { return body().boundary().mesh.faces(face, k); }
  [[nodiscard]] int solid_corner(int face, int k) const { return at(body().boundary().vertices, corner(face, k)); }

  [[nodiscard]] bool is_pinned(int vertex) const { return at(pinned_, vertex) != 0; }

  /// A footprint on a face, with its material and no variance.
  [[nodiscard]] Footprint<double, Dim> footprint(int face, const Column& rest, const Column& normal) const {
    const Face& own = at(faces_, face);
    return {rest - centre_, normal, 0, 0, own.softness, own.poisson, own.piece};
  }

  /// That of a force on a vertex, which has the variance of its hat function.
  [[nodiscard]] Footprint<double, Dim> footprint(int vertex) const {
    const Site<Dim>& site = at(vertices_.sites(), vertex);
    Footprint<double, Dim> result = footprint(site.face, site.rest, site.normal);
    result.fine = std::pow(double{body().areas()(at(body().boundary().vertices, vertex))}, 2.0 / (Dim - 1)) / 6;
    result.coarse = compliance_.variances(vertex);
    return result;
  }

  [[nodiscard]] Square corners(int face, const Points<T, Dim>& displacements) const {
    return Square::of([&](int k) {
      return widened(point(body().rest(), solid_corner(face, k))) +
             widened(point(displacements, solid_corner(face, k)));
    });
  }

  /// How a face with these `face_axes` has turned since rest.
  [[nodiscard]] Square rotation(int face, const Square& axes) const {
    return axes * converted<double>(at(faces_, face).back);
  }

 private:
  struct Face {
    Tensor<T, Dim> back;  ///< The transpose of its axes at rest.
    T softness = 0;
    T poisson = 0;
    T piece = 0;
  };

  MeshCompliance<T, Dim> compliance_;
  SurfaceProbe<T, Dim> vertices_;
  Indices smeared_;
  Column centre_;
  std::vector<Face> faces_;
  std::vector<char> pinned_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/contact/multiscale/surface.ipp"
#endif
