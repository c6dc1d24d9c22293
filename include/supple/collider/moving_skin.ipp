#pragma once

#include <algorithm>
#include <utility>

#include "supple/collider/moving_skin.hpp"
#include "supple/geometry/anchors.hpp"

namespace supple::detail {

template <Real T>
SUPPLE_INLINE MovingSkin<T>::MovingSkin(const ParticleContactOptions& options, Vector<T> masses, const Indices& driven)
    : options_(options), masses_(std::move(masses)), anchors_(static_cast<std::size_t>(masses_.size())) {
  for (const int particle : driven) {
    at(anchors_, particle).touches = false;
  }
}

template <Real T>
SUPPLE_INLINE void MovingSkin<T>::place(const SurfaceMesh<T>& surface) {
  after_ = surface;
  move_to(surface, 1);
}

template <Real T>
SUPPLE_INLINE void MovingSkin<T>::move_to(const SurfaceMesh<T>& surface, T seconds) {
  before_ = after_;
  after_.vertices = surface.vertices;
  seconds_ = seconds;
  for (Anchor& anchor : anchors_) {
    anchor.kick.setZero();
  }
}

template <Real T>
SUPPLE_INLINE void MovingSkin<T>::gather(const Points<T, 3>& from, const Points<T, 3>& /*to*/) {
  const MeshDistance<T, 3> distance(before_);
  const Points<T, 3> first_normals = vertex_normals(before_);
  const Points<T, 3> last_normals = vertex_normals(after_);
  parallel_for(from.rows(), 256, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      Anchor& anchor = at(anchors_, i);
      const auto nearest = distance.closest(point(from, i), anchor.face);
      anchor.face = nearest.face;
      anchor.weights = corner_weights(before_, nearest.face, nearest.point);
      const auto there = [&](const Points<T, 3>& values) {
        Point sum = Point::Zero();
        for (int k = 0; k < 3; ++k) {
          sum += anchor.weights(k) * point(values, before_.faces(anchor.face, k));
        }
        return sum;
      };
      anchor.place = there(before_.vertices);
      anchor.way = there(after_.vertices) - anchor.place;
      anchor.normal = there(first_normals).normalized();
      anchor.turn = there(last_normals).normalized() - anchor.normal;
    }
  });
}

template <Real T>
SUPPLE_INLINE bool MovingSkin<T>::resolve(Index particle, const Point& from, Point& place, Point& velocity,
                                          T seconds) const {
  const Anchor& anchor = at(anchors_, particle);
  const Point normal = (anchor.normal + share_ * anchor.turn).normalized();
  const T depth = static_cast<T>(options_.thickness) - normal.dot(place - anchor.place - share_ * anchor.way);
  if (!(depth > 0)) {
    return false;
  }
  const auto friction = static_cast<T>(options_.friction);
  // A place that is off the surface by the thickness turns with it.
  const Point own = (anchor.way + static_cast<T>(options_.thickness) * anchor.turn) / seconds_;
  place += depth * normal - coulomb_loss<T>(place - from - seconds * own, normal, friction * depth);
  const T approach = std::max(T{0}, normal.dot(own - velocity));
  const Point kick = approach * normal - coulomb_loss<T>(velocity - own, normal, friction * approach);
  velocity += kick;
  anchor.kick += kick;
  return true;
}

template <Real T>
SUPPLE_INLINE void MovingSkin<T>::write_forces(Points<T, 3>& forces) const {
  forces.setZero(after_.vertices.rows(), 3);
  for (Index i = 0; i < masses_.size(); ++i) {
    const Anchor& anchor = at(anchors_, i);
    for (int k = 0; k < 3; ++k) {
      add_point(forces, after_.faces(anchor.face, k), anchor.kick * (-anchor.weights(k) * masses_(i) / seconds_));
    }
  }
}

SUPPLE_FOR_SCALARS(CLASS, MovingSkin)

}  // namespace supple::detail
