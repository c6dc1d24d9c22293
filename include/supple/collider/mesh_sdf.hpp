#pragma once

#include <cmath>
#include <limits>
#include <memory>
#include <span>

#include "supple/collider/concept.hpp"
#include "supple/geometry/distance.hpp"
#include "supple/io/archive.hpp"

namespace supple {

/// The exact distance to a mesh, signed by its winding number. It keeps sharp edges and needs no preparation, but a
/// query searches a tree, and the normal jumps from face to face. Copies share the mesh.
template <Real T, int Dim>
class MeshSdf : public Placed<T, Dim> {
 public:
  explicit MeshSdf(const SurfaceMesh<T, Dim>& mesh)
      : exact_(std::make_shared<const MeshDistance<T, Dim>>(mesh)),
        bounds_(bounding_box(mesh.vertices)),
        outward_(volume(mesh) < 0 ? T{-1} : T{1}) {
    detail::require_positive(bounds_.sizes().maxCoeff(), "the collider's size");
  }

  explicit MeshSdf(const Archive& archive) : MeshSdf(unpack(archive)) {}

  void save(Archive& archive) const {
    archive.put("collider.vertices", exact_->mesh().vertices);
    archive.put("collider.faces", exact_->mesh().faces);
  }

  void query(std::span<const Vector<T, Dim>> points, std::span<Distance<T, Dim>> distances) const {
    const T rounding = 100 * std::numeric_limits<T>::epsilon() * bounds_.sizes().maxCoeff();
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (!points[i].allFinite()) {
        distances[i] = {std::numeric_limits<T>::quiet_NaN()};
        continue;
      }
      const auto nearest = exact_->closest(points[i]);
      const T value = bounds_.contains(points[i]) && exact_->contains(points[i]) ? -nearest.distance : nearest.distance;
      // On the surface, the way to it has no direction.
      distances[i] = {value, nearest.distance > rounding
                                 ? Vector<T, Dim>((points[i] - nearest.point) / value)
                                 : Vector<T, Dim>(outward_ * area_normal(exact_->mesh(), nearest.face).normalized())};
    }
  }

  [[nodiscard]] const Box<T, Dim>& bounds() const { return bounds_; }

 private:
  [[nodiscard]] static SurfaceMesh<T, Dim> unpack(const Archive& archive) {
    const Indices& corners = archive.integers("collider.faces");
    return {archive.matrix<T>("collider.vertices", -1, Dim),
            Simplices<Dim>::Map(corners.data(), std::ssize(corners) / Dim, Dim)};
  }

  std::shared_ptr<const MeshDistance<T, Dim>> exact_;
  Box<T, Dim> bounds_;
  T outward_;
};

static_assert(BoundedCollider<MeshSdf<float, 3>>);

}  // namespace supple
