#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "supple/body/contact_law.hpp"
#include "supple/collider/concept.hpp"
#include "supple/potential/concept.hpp"

namespace supple::detail {

/// The normal forces between the surface vertices and rigid colliders, by `ContactResponse`.
template <Real T, int Dim>
class Contact {
 public:
  static constexpr bool abrupt = true;

  /// With a `cushion`, each vertex gives way like a column of the material that is that many times as high as wide.
  /// `all_dent` says that every collider has a dent, and not only the first.
  Contact(const Body<T, Dim>& body, const ContactOptions& options, T cushion = 0, bool all_dent = false)
      : body_(body),
        all_dent_(all_dent),
        stiffness_(contact_stiffness(body, options)),
        compliance_(Vector<T>::Zero(body.vertex_count())),
        queries_(std::ssize(body.boundary().vertices)) {
    // A column of width w has the area w^(Dim - 1), and the compliance cushion w / (E area).
    for (const int vertex : body.boundary().vertices) {
      compliance_(vertex) = cushion / (young_at(body, vertex) * (Dim == 2 ? 1 : std::sqrt(body.areas()(vertex))));
    }
    touches_.list.reserve(body.boundary().vertices.size());
  }

  static void mark(Shape<T, Dim>& shape) { shape.placed.insert(shape.near.items()); }

  /// Finds what touches, for `evaluate` and `linearize`.
  template <Collider C>
  void detect(const Shape<T, Dim>& shape, std::span<const C> colliders) {
    touches_.clear();
    const std::span<const int> near = shape.near.items();
    for (int number = 0; const C& collider : colliders) {
      queries_.ask(collider, body_.rest(), near, [&](int vertex) { return shape.displacement(vertex); });
      for (Index i = 0; i < std::ssize(near); ++i) {
        // Written so that a distance which is not a number counts, and fails the step.
        if (const int vertex = at(near, i); !(queries_[i].value >= 0)) {
          const Vector<T, Dim> normal = rotation_of(collider.pose()) * queries_[i].gradient;
          const auto response = ContactResponse<T>::of(-queries_[i].value, stiffness_(vertex), compliance_(vertex));
          touches_.energy += response.energy;
          touches_.list.push_back(
              {number, vertex, point(body_.rest(), vertex) + shape.displacement(vertex), response.force * normal,
               outer(to_tensor<T>(normal), to_tensor<T>(normal)) * response.stiffness, response.give * normal});
        }
      }
      ++number;
    }
  }

  [[nodiscard]] const Vector<T>& stiffness() const { return stiffness_; }
  [[nodiscard]] Touches<T, Dim>& touches() { return touches_; }
  [[nodiscard]] const Touches<T, Dim>& touches() const { return touches_; }

  double evaluate(const Shape<T, Dim>& /*shape*/, Slope<T, Dim>& slope) const { return touches_.add_to(slope); }

  /// A dent cancels most of a dented vertex's motion into its collider, and supplies that stiffness itself.
  template <HessianOf<T, Dim> H>
  void linearize(const Shape<T, Dim>& shape, H& hessian) const {
    for (const Touch<T, Dim>& touch : touches_.list) {
      if ((touch.collider > 0 && !all_dent_) || !shape.dented.contains(touch.vertex)) {
        hessian.add_touch(touch);
      }
    }
  }

 private:
  Body<T, Dim> body_;
  bool all_dent_;
  Vector<T> stiffness_;
  Vector<T> compliance_;  ///< m/N
  Queries<T, Dim> queries_;
  Touches<T, Dim> touches_;
};

}  // namespace supple::detail
