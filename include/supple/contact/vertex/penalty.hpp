#pragma once

#include <vector>

#include "supple/body/contact_law.hpp"
#include "supple/body/touch.hpp"
#include "supple/collider/erased.hpp"
#include "supple/core/make_room.hpp"

namespace supple::detail {

/// The normal forces between the surface vertices and rigid colliders, by `ContactResponse`. Pinned vertices
/// cannot give way, and feel none.
template <Real T, int Dim>
class Penalty {
 public:
  /// With a `cushion`, each vertex gives way like a column of the material that is that many times as high as wide.
  Penalty(const Body<T, Dim>& body, const ContactOptions& options, T cushion);

  /// Finds which of the near vertices touch, and their forces.
  void detect(const Shape<T, Dim>& shape, ErasedColliders<T, Dim>& colliders, const Augmentation& augmentation);

  /// Adds the force on a vertex that is at this distance from a collider, in the collider's frame.
  void press(const Shape<T, Dim>& shape, int number, int vertex, const Distance<double, Dim>& distance,
             const Augmentation& augmentation);

  [[nodiscard]] const Vector<T>& stiffness() const { return stiffness_; }
  [[nodiscard]] Touches<T, Dim>& touches() { return touches_; }
  [[nodiscard]] const Touches<T, Dim>& touches() const { return touches_; }

  void reserve(Index touches) {
    make_room(touches, touches_.list, candidates_, places_, distances_);
    queries_.reserve(body_.boundary().vertices.size());
  }

 private:
  Body<T, Dim> body_;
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
#include "supple/contact/vertex/penalty.ipp"
#endif
