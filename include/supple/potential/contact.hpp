#pragma once

#include <cmath>
#include <limits>
#include <span>
#include <vector>

#include "supple/body/contact_law.hpp"
#include "supple/collider/concept.hpp"
#include "supple/potential/concept.hpp"

namespace supple::detail {

/// The normal forces between the surface vertices and rigid colliders, by `ContactResponse`. Pinned vertices
/// cannot give way, and feel none.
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
  void detect(const Shape<T, Dim>& shape, std::span<const C> colliders, const Augmentation& augmentation) {
    touches_.clear();
    const std::span<const int> near = shape.near.items();
    for (int number = 0; const C& collider : colliders) {
      queries_.ask(collider, std::ssize(near), [&](Index i) {
        return rounded<T>(shape.frames.view(number, at(near, i)) * shape.place(body_.rest(), at(near, i)));
      });
      for (Index i = 0; i < std::ssize(near); ++i) {
        const double preload = augmentation.preload(number, at(near, i));
        // A large collider's answer in T may be far from that in double.
        const double rounding = (QueriesInDouble<C> ? body_.size() / 200 : 0) +
                                64 * std::numeric_limits<T>::epsilon() * (queries_.point(i).norm() + body_.size());
        // Written so that a distance which is not a number counts, and fails the step.
        if (!(queries_[i].value >= preload + rounding) && !body_.is_pinned(at(near, i))) {
          press(shape, collider, number, at(near, i), preload, augmentation.compliance);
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
  template <Collider C>
  void press(const Shape<T, Dim>& shape, const C& collider, int number, int vertex, double preload, double series) {
    const RigidMotion<Dim>& view = shape.frames.view(number, vertex);
    const Tensor<double, Dim, 1> place = shape.place(body_.rest(), vertex);
    const Distance<double, Dim> distance = precise_distance(collider, view * place);
    if (distance.value >= preload) {
      return;
    }
    const auto normal = view.rotation.transpose() * to_tensor<double>(distance.gradient);
    const auto response =
        ContactResponse<double>::of(preload - distance.value, stiffness_(vertex), compliance_(vertex) + series);
    touches_.energy += response.energy;
    touches_.list.push_back({number, vertex, rounded<T>(place), rounded<T>(normal * response.force),
                             converted<T>(outer(normal, normal) * response.stiffness),
                             rounded<T>(normal * (compliance_(vertex) * response.force))});
    touches_.list.back().move_to(place);
  }

  Body<T, Dim> body_;
  bool all_dent_;
  Vector<T> stiffness_;
  Vector<T> compliance_;  ///< m/N
  Queries<T, Dim> queries_;
  Touches<T, Dim> touches_;
};

}  // namespace supple::detail
