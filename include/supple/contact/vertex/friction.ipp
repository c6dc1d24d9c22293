#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "supple/contact/vertex/friction.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE void Friction<T, Dim>::mark(Shape<T, Dim>& shape) const {
  for (const Grip<T, Dim>& grip : grips_) {
    shape.placed.insert({&grip.vertex, 1});
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void Friction<T, Dim>::detect(const Shape<T, Dim>& shape) {
  touches_.clear();
  for (const Grip<T, Dim>& grip : grips_) {
    const RigidMotion<Dim>& view = shape.frames.view(grip.collider, grip.vertex);
    const Tensor<double, Dim> back = view.rotation.transpose();
    const Column place = shape.place(body_.rest(), grip.vertex);
    const auto response = grip.template cast<double>().respond(view * place, play_);
    touches_.energy += response.energy;
    touches_.list.push_back({grip.collider, grip.vertex, rounded<T>(place), rounded<T>(back * response.force),
                             converted<T>(back * response.stiffness * view.rotation)});
    touches_.list.back().move_to(place);
  }
}

template <Real T, int Dim>
SUPPLE_INLINE bool Friction<T, Dim>::renew(const Touches<T, Dim>& contact, const Frames<Dim>& frames,
                                           std::span<const T> coefficients, double tolerance,
                                           FunctionRef<Column(const Touch<T, Dim>&)> travel) {
  double change = 0;
  for (const Grip<T, Dim>& grip : grips_) {
    change += grip.limit;
  }
  for_each_grip(contact, frames, coefficients, 1, [&](const Touch<T, Dim>& touch, Grip<double, Dim>& grip) {
    const Grip<T, Dim>* const now = find_contact(grips_, grip.collider, grip.vertex);
    if (const Held* const held = find_contact(held_, grip.collider, grip.vertex)) {
      // A spring that stiffens while it is stretched would gain energy, so its anchor gives in.
      const double kept = std::min(1.0, std::sqrt(held->limit / grip.limit));
      grip.anchor = held->template cast<double>().anchor + converted<double>(held->stretch) * (1 - kept);
    } else {
      grip.anchor = now != nullptr ? now->template cast<double>().anchor : grip.anchor - travel(touch);
    }
    change += now != nullptr ? std::abs(grip.limit - now->limit) - now->limit : grip.limit;
  });
  if (change > tolerance) {
    grips_.swap(next_);
  }
  return change > tolerance;
}

template <Real T, int Dim>
SUPPLE_INLINE void Friction<T, Dim>::accept(const Touches<T, Dim>& contact, const Frames<Dim>& frames,
                                            std::span<const T> coefficients, double share) {
  held_.clear();
  for_each_grip(contact, frames, coefficients, share, [&](const Touch<T, Dim>& /*touch*/, Grip<double, Dim>& grip) {
    Column stretch{};
    if (const Grip<T, Dim>* const old = find_contact(grips_, grip.collider, grip.vertex)) {
      stretch = old->template cast<double>().slip(grip.anchor);
      stretch *= play_ / std::max<double>(play_, norm(stretch)) * std::min(1.0, std::sqrt(old->limit / grip.limit));
      grip.anchor -= stretch;
    }
    held_.push_back({grip.template cast<T>(), converted<T>(stretch)});
  });
  rewind();
}

template <Real T, int Dim>
SUPPLE_INLINE void Friction<T, Dim>::save(Archive& archive) const {
  Indices colliders;
  Indices vertices;
  std::vector<T> values;
  std::vector<T> details;
  const auto append = [](const Tensor<T, Dim, 1>& column, std::vector<T>& list) {
    list.insert(list.end(), column.parts.begin(), column.parts.end());
  };
  for (const Held& grip : held_) {
    colliders.push_back(grip.collider);
    vertices.push_back(grip.vertex);
    append(grip.anchor, values);
    append(grip.normal, values);
    values.push_back(grip.limit);
    append(grip.remainder, details);
    append(grip.stretch, details);
  }
  archive.put("friction.colliders", colliders);
  archive.put("friction.vertices", vertices);
  archive.put("friction.grips", Vector<T>::Map(values.data(), std::ssize(values)));
  archive.put("friction.details", Vector<T>::Map(details.data(), std::ssize(details)));
}

template <Real T, int Dim>
SUPPLE_INLINE void Friction<T, Dim>::restore(const Archive& archive, Index collider_count) {
  const Indices& colliders = archive.indices("friction.colliders", collider_count);
  const Indices& vertices = archive.indices("friction.vertices", body_.vertex_count());
  const RowMatrix<T> values = archive.matrix<T>("friction.grips", std::ssize(vertices) * (2 * Dim + 1));
  const RowMatrix<T> details = matrix_or_zero<T>(archive, "friction.details", std::ssize(vertices) * 2 * Dim);
  require(colliders.size() == vertices.size(), "each grip needs a collider and a vertex");
  std::vector<Held> held;
  for (Index k = 0; k < std::ssize(vertices); ++k) {
    const T* const row = values.data() + k * (2 * Dim + 1);
    const T* const more = details.data() + k * 2 * Dim;
    require(row[2 * Dim] > 0, "a grip's limit must be positive");
    if (!body_.is_pinned(at(vertices, k))) {
      held.push_back(
          {{at(colliders, k), at(vertices, k), read<Dim>(row), read<Dim>(row + Dim), row[2 * Dim], read<Dim>(more)},
           read<Dim>(more + Dim)});
    }
  }
  require(std::ranges::is_sorted(held, {}, contact_key), "the grips are out of order");
  held_.swap(held);
  rewind();
}

SUPPLE_FOR_SPACES(CLASS, Friction)

}  // namespace supple::detail
