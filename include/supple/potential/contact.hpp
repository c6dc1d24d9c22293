#pragma once

#include <vector>

#include "supple/body/contact_law.hpp"
#include "supple/potential/concept.hpp"
#include "supple/potential/erased/colliders.hpp"

namespace supple::detail {

/// The normal forces between the surface vertices and rigid colliders, by `ContactResponse`. Pinned vertices
/// cannot give way, and feel none.
template <Real T, int Dim>
class Contact {
 public:
  static constexpr bool abrupt = true;

  /// With a `cushion`, each vertex gives way like a column of the material that is that many times as high as wide.
  /// `all_dent` says that every collider has a dent, and not only the first.
  Contact(const Body<T, Dim>& body, const ContactOptions& options, T cushion = 0, bool all_dent = false);

  static void mark(Shape<T, Dim>& shape) { shape.placed.insert(shape.near.items()); }

  /// Finds what touches, for `evaluate` and `linearize`.
  void detect(const Shape<T, Dim>& shape, ErasedColliders<T, Dim>& colliders, const Augmentation& augmentation);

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
  void press(const Shape<T, Dim>& shape, int number, int vertex, const Distance<double, Dim>& distance,
             const Augmentation& augmentation);

  Body<T, Dim> body_;
  bool all_dent_;
  Vector<T> stiffness_;
  Vector<T> compliance_;  ///< m/N
  Touches<T, Dim> touches_;

  // Scratch: all that is near in T, and then what may touch in double.
  Queries<T, Dim> queries_;
  Indices candidates_;
  std::vector<Tensor<double, Dim, 1>> places_;
  std::vector<Distance<double, Dim>> distances_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/potential/contact.ipp"
#endif
