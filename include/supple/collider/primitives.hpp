#pragma once

#include <algorithm>
#include <span>

#include "supple/collider/concept.hpp"
#include "supple/io/archive.hpp"

namespace supple {

/// All that lies below y = 0, in its own frame.
template <Real T, int Dim>
class Plane : public Placed<T, Dim> {
 public:
  void query(std::span<const Vector<T, Dim>> points, std::span<Distance<T, Dim>> distances) const {
    std::ranges::transform(points, distances.begin(), [](const Vector<T, Dim>& point) {
      return Distance<T, Dim>{point.y(), Vector<T, Dim>::UnitY()};
    });
  }
};

/// A ball about its own origin.
template <Real T, int Dim>
class Sphere : public Placed<T, Dim> {
 public:
  explicit Sphere(T radius) : radius_(radius) { detail::require_positive(radius, "a sphere's radius"); }
  explicit Sphere(const Archive& archive) : Sphere(archive.matrix<T>("collider.radius", 1)(0)) {}

  void save(Archive& archive) const { archive.put("collider.radius", Vector<double, 1>(radius_)); }

  void query(std::span<const Vector<T, Dim>> points, std::span<Distance<T, Dim>> distances) const {
    std::ranges::transform(points, distances.begin(), [this](const Vector<T, Dim>& point) {
      return Distance<T, Dim>{point.norm() - radius_, point.normalized()};
    });
  }

  [[nodiscard]] Box<T, Dim> bounds() const {
    return {Vector<T, Dim>::Constant(-radius_), Vector<T, Dim>::Constant(radius_)};
  }

 private:
  T radius_;
};

static_assert(Collider<Plane<float, 3>>);
static_assert(BoundedCollider<Sphere<float, 3>>);

}  // namespace supple
