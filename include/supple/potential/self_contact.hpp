#pragma once

#include <array>

#include <vector>

#include "supple/body/contact_law.hpp"
#include "supple/geometry/bvh.hpp"
#include "supple/geometry/distance.hpp"
#include "supple/potential/concept.hpp"

namespace supple::detail {

/// A penalty on each surface vertex that lies within a cell of its own body: the contact potential of its distance to
/// the nearest face that it has come towards. Testing cells, and not the side of a face, keeps the two sides of a thin
/// part from pulling on each other. It has no friction, and what crosses a part within one step is missed.
template <Real T, int Dim>
class SelfContact {
 public:
  static constexpr bool abrupt = true;

  SelfContact(const Body<T, Dim>& body, const ContactOptions& options) : body_(body), options_(options) {}

  /// It is off at first.
  void enable(bool on) {
    if (on && stiffness_.size() == 0) {
      // Both sides push, so each takes half.
      stiffness_ = contact_stiffness(body_, options_) / 2;
      cells_ = Bvh<T, Dim>(body_.rest(), body_.mesh().cells);
      now_.faces = body_.boundary().mesh.faces.unaryExpr([&](int i) { return at(body_.boundary().vertices, i); });
      surface_ = Bvh<T, Dim>(body_.rest(), now_.faces);
      now_.vertices = body_.rest();
    }
    pairs_.assign(on ? body_.boundary().vertices.size() : 0, {});
  }

  [[nodiscard]] bool enabled() const { return !pairs_.empty(); }
  [[nodiscard]] bool joins_pieces() const { return enabled(); }

  /// A nodal subspace places every vertex anyway.
  static void mark(Shape<T, Dim>& /*shape*/) {}

  double evaluate(const Shape<T, Dim>& shape, Slope<T, Dim>& slope);

  template <HessianOf<T, Dim> H>
  void linearize(const Shape<T, Dim>& /*shape*/, H& hessian) const {
    for (const Pair& pair : pairs_) {
      if (pair.response.force > 0) {
        hessian.add_stencil(pair.stencil);
      }
    }
  }

 private:
  using Column = Tensor<T, Dim, 1>;

  struct Pair {
    Stencil<T, Dim> stencil;
    ContactResponse<T> response;
  };

  [[nodiscard]] Column place(int vertex) const { return to_tensor<T>(point(now_.vertices, vertex)); }

  [[nodiscard]] bool is_buried(int vertex) const;

  /// Among the faces that look against the vertex, so that corners do not slip into each other sideways, and that are
  /// less than half as far as they were at rest, which rules out the vertex's own sheet.
  [[nodiscard]] Pair nearest_face(int vertex) const;

  /// The barycentric coordinates of a face's nearest point.
  [[nodiscard]] Column closest_shares(int vertex, const std::array<int, Dim>& corners) const;

  Body<T, Dim> body_;
  ContactOptions options_;
  Vector<T> stiffness_;
  SurfaceMesh<T, Dim> now_;  ///< In the body's numbers, with its inner vertices too.
  Bvh<T, Dim> cells_;
  Bvh<T, Dim> surface_;
  Points<T, Dim> normals_;
  std::vector<Pair> pairs_;  ///< For each surface vertex, while it is on.
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/potential/self_contact.ipp"
#endif
