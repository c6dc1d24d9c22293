#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "supple/body/contact_law.hpp"
#include "supple/collider/concept.hpp"
#include "supple/io/archive.hpp"
#include "supple/potential/concept.hpp"

namespace supple::detail {

/// Coulomb friction: a `Grip` for each vertex that touched a rough collider at the end of the last step.
template <Real T, int Dim>
class Friction {
 public:
  static constexpr bool abrupt = true;

  Friction(const Body<T, Dim>& body, const ContactOptions& options)
      : body_(body), play_(static_cast<T>(options.softness) * body.size() / 2) {}

  [[nodiscard]] T play() const { return play_; }
  [[nodiscard]] std::span<const Grip<T, Dim>> grips() const { return grips_; }
  [[nodiscard]] Touches<T, Dim>& touches() { return touches_; }
  [[nodiscard]] const Touches<T, Dim>& touches() const { return touches_; }

  void mark(Shape<T, Dim>& shape) const {
    for (const Grip<T, Dim>& grip : grips_) {
      shape.placed.insert({&grip.vertex, 1});
    }
  }

  template <Collider C>
  void detect(const Shape<T, Dim>& shape, std::span<const C> colliders) {
    touches_.clear();
    for (const Grip<T, Dim>& grip : grips_) {
      const Pose<T, Dim>& pose = at(colliders, grip.collider).pose();
      const Tensor<T, Dim> rotation = to_tensor<T>(rotation_of(pose));
      const Vector<T, Dim> place = point(body_.rest(), grip.vertex) + shape.displacement(grip.vertex);
      const auto response = grip.respond(to_local(pose, place), play_);
      touches_.energy += response.energy;
      touches_.list.push_back({grip.collider, grip.vertex, place, to_matrix(rotation * response.force),
                               rotation * response.stiffness * rotation.transpose()});
    }
  }

  double evaluate(const Shape<T, Dim>& /*shape*/, Slope<T, Dim>& slope) const { return touches_.add_to(slope); }

  template <HessianOf<T, Dim> H>
  void linearize(const Shape<T, Dim>& /*shape*/, H& hessian) const {
    for (const Touch<T, Dim>& touch : touches_.list) {
      hessian.add_touch(touch);
    }
  }

  /// Ends a step: takes the grips for the next from these normal forces. One that has slipped drags its anchor along.
  template <Collider C>
  void renew(const Touches<T, Dim>& contact, std::span<const C> colliders, std::span<const T> coefficients) {
    next_.clear();
    for (const Touch<T, Dim>& touch : contact.list) {
      const T pressure = touch.force.norm();
      if (const T limit = at(coefficients, touch.collider) * pressure; std::isnormal(limit)) {
        const Pose<T, Dim>& pose = at(colliders, touch.collider).pose();
        Grip<T, Dim> grip{touch.collider, touch.vertex, to_local(pose, touch.place),
                          to_tensor<T>(rotation_of(pose)).transpose() * to_tensor<T>(touch.force) * (1 / pressure),
                          limit};
        if (const auto old = std::ranges::lower_bound(grips_, key(grip), {}, key);
            old != grips_.end() && key(*old) == key(grip)) {
          const Tensor<T, Dim, 1> slip = old->slip(grip.anchor);
          grip.anchor -= slip * (play_ / std::max(play_, std::sqrt(inner(slip, slip))));
        }
        next_.push_back(grip);
      }
    }
    grips_.swap(next_);
  }

  void remove_collider(int number) {
    std::erase_if(grips_, [&](const Grip<T, Dim>& grip) { return grip.collider == number; });
    for (Grip<T, Dim>& grip : grips_) {
      grip.collider -= grip.collider > number ? 1 : 0;
    }
  }

  void save(Archive& archive) const {
    Indices colliders;
    Indices vertices;
    RowMatrix<T> values(std::ssize(grips_), 2 * Dim + 1);
    for (T* next = values.data(); const Grip<T, Dim>& grip : grips_) {
      colliders.push_back(grip.collider);
      vertices.push_back(grip.vertex);
      next = std::ranges::copy(grip.normal.parts, std::ranges::copy(grip.anchor.parts, next).out).out;
      *next++ = grip.limit;
    }
    archive.put("friction.colliders", colliders);
    archive.put("friction.vertices", vertices);
    archive.put("friction.grips", Vector<T>::Map(values.data(), values.size()));
  }

  /// If it throws, the grips are as they were.
  void restore(const Archive& archive, Index collider_count) {
    const Indices& colliders = archive.indices("friction.colliders", collider_count);
    const Indices& vertices = archive.indices("friction.vertices", body_.vertex_count());
    const RowMatrix<T> values = archive.matrix<T>("friction.grips", std::ssize(vertices) * (2 * Dim + 1));
    require(colliders.size() == vertices.size(), "each grip needs a collider and a vertex");
    next_.clear();
    for (Index k = 0; k < std::ssize(vertices); ++k) {
      const T* const row = values.data() + k * (2 * Dim + 1);
      next_.push_back({at(colliders, k), at(vertices, k), read<Dim>(row), read<Dim>(row + Dim), row[2 * Dim]});
    }
    require(std::ranges::is_sorted(next_, {}, key), "the grips are out of order");
    grips_.swap(next_);
  }

 private:
  [[nodiscard]] static std::pair<int, int> key(const Grip<T, Dim>& grip) { return {grip.collider, grip.vertex}; }

  Body<T, Dim> body_;
  T play_;
  std::vector<Grip<T, Dim>> grips_;
  std::vector<Grip<T, Dim>> next_;
  Touches<T, Dim> touches_;
};

}  // namespace supple::detail
