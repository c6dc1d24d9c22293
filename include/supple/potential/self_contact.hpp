#pragma once

#include <algorithm>
#include <array>
#include <cmath>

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

  double evaluate(const Shape<T, Dim>& shape, Slope<T, Dim>& slope) {
    if (pairs_.empty()) {
      return 0;
    }
    now_.vertices = body_.rest() + shape.smooth;
    cells_.refit(now_.vertices, body_.mesh().cells);
    surface_.refit(now_.vertices, now_.faces);
    normals_.setZero(body_.vertex_count(), Dim);
    for (Index face = 0; face < now_.faces.rows(); ++face) {
      for (const int vertex : corners_of(now_.faces, face)) {
        add_point(normals_, vertex, area_normal(now_, face));
      }
    }
    parallel_for(std::ssize(pairs_), 64, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        const int vertex = at(body_.boundary().vertices, i);
        at(pairs_, i) = is_buried(vertex) ? nearest_face(vertex) : Pair();
      }
    });
    double energy = 0;
    for (const Pair& pair : pairs_) {
      for (int k = 0; k <= Dim && pair.response.force > 0; ++k) {
        slope.add_force(at(pair.stencil.vertices, k), to_matrix(pair.stencil.slopes[k] * pair.response.force));
      }
      energy += pair.response.energy;
    }
    return energy;
  }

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

  [[nodiscard]] bool is_buried(int vertex) const {
    const Vector<T, Dim> point = detail::point(now_.vertices, vertex);
    bool buried = false;
    cells_.traverse([&](int node) { return !buried && at(cells_.nodes(), node).box.contains(point); },
                    [&](int cell) {
                      const auto corners = corners_of(body_.mesh().cells, cell);
                      if (std::ranges::count(corners, vertex) == 0) {
                        const auto edges =
                            Tensor<T, Dim>::of([&](int k) { return place(at(corners, k + 1)) - place(corners[0]); });
                        const Column shares = cofactor(edges).transpose() * (place(vertex) - place(corners[0]));
                        // The slack closes the cracks that rounding leaves between cells.
                        const T slack = T(1e-5) * determinant(edges);
                        buried = buried || (slack > 0 && std::ranges::min(shares.parts) >= -slack &&
                                            shares.sum() <= determinant(edges) + slack);
                      }
                    });
    return buried;
  }

  /// Among the faces that look against the vertex, so that corners do not slip into each other sideways, and that are
  /// less than half as far as they were at rest, which rules out the vertex's own sheet.
  [[nodiscard]] Pair nearest_face(int vertex) const {
    Pair pair;
    T least = body_.size() * body_.size() / 16;
    surface_.nearest(point(now_.vertices, vertex), least, [&](int face) {
      if (area_normal(now_, face).dot(point(normals_, vertex)) >= 0) {
        return least;
      }
      const auto corners = corners_of(now_.faces, face);
      const Column shares = closest_shares(vertex, corners);
      const auto way = [&](const Points<T, Dim>& points) {
        return Tensor<T, Dim>::of([&](int k) {
                 return to_tensor<T>(point(points, at(corners, k))) - to_tensor<T>(point(points, vertex));
               }) *
               shares;
      };
      const Column now = way(now_.vertices);
      if (const T square = inner(now, now); square > 0 && square < least &&
                                            4 * square < inner(way(body_.rest()), way(body_.rest())) &&
                                            std::ranges::count(corners, vertex) == 0) {
        least = square;
        pair.response = ContactResponse<T>::of(std::sqrt(square), stiffness_(vertex), 0);
        pair.stencil = {{vertex}, {{now * (1 / std::sqrt(square))}}, pair.response.stiffness};
        for (int k = 0; k < Dim; ++k) {
          at(pair.stencil.vertices, k + 1) = at(corners, k);
          pair.stencil.slopes[k + 1] = pair.stencil.slopes[0] * -shares[k];
        }
      }
      return least;
    });
    return pair;
  }

  /// The barycentric coordinates of a face's nearest point.
  [[nodiscard]] Column closest_shares(int vertex, const std::array<int, Dim>& corners) const {
    const auto corner = [&](int k) -> Vector<T, Dim> { return to_matrix(place(at(corners, k % Dim)) - place(vertex)); };
    Column shares;
    if constexpr (Dim == 2) {
      const Vector<T, 2> nearest = closest_on_segment<T, 2>(Vector<T, 2>::Zero(), corner(0), corner(1));
      shares = Column::of([&](int k) { return (corner(k + 1) - nearest).norm(); });
    } else {
      const Vector<T, 3> nearest = closest_on_triangle<T>(Vector<T, 3>::Zero(), corner(0), corner(1), corner(2));
      shares = Column::of([&](int k) { return (corner(k + 1) - nearest).cross(corner(k + 2) - nearest).norm(); });
    }
    return shares.sum() > 0 ? shares * (1 / shares.sum()) : Column{{1}};
  }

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
