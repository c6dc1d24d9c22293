#pragma once

#include <cmath>
#include <limits>
#include <utility>

#include "supple/geometry/bvh.hpp"
#include "supple/geometry/distance.hpp"
#include "supple/geometry/stuffing.hpp"

namespace supple::detail {

/// What a surface encloses, by its winding number, together with all that is within `padding` of it.
class Enclosure {
 public:
  Enclosure(SurfaceMesh<double> surface, bool closed)
      : distance_(std::move(surface)), tree_(mesh().vertices, mesh().faces), closed_(closed) {}

  [[nodiscard]] const SurfaceMesh<double>& mesh() const { return distance_.mesh(); }
  [[nodiscard]] int nearest_face(const Vector<double, 3>& point) const { return distance_.closest(point).face; }
  void set_padding(double padding) { padding_ = padding; }

  [[nodiscard]] bool contains(const Vector<double, 3>& point) const {
    return is_padding(point) || (closed_ ? count_layers(point) != 0 : distance_.contains(point));
  }

  /// Across a hole the winding number changes without a surface, so it must be far from both that and the threshold.
  [[nodiscard]] Coverage coverage(const Vector<double, 3>& centre, double radius) const {
    const double clearance = distance_.closest(centre).distance - padding_;
    if (clearance <= radius) {
      return Coverage::unknown;
    }
    if (!closed_ && std::abs(std::abs(distance_.winding_number(centre)) - 0.5) < radius / (clearance - radius)) {
      return Coverage::unknown;
    }
    return contains(centre) ? Coverage::inside : Coverage::outside;
  }

  /// Exact where the segment passes through one face. At holes, and where parts overlap, by bisection.
  [[nodiscard]] double crossing(const Vector<double, 3>& from, const Vector<double, 3>& to) const {
    if (padding_ == 0) {
      if (const auto [count, share] = intersect(from, to); count == 1) {
        return share;
      }
    }
    const bool padded = is_padding(from);  // Then the winding number, which costs more, need not be asked.
    double share = 0.5;
    for (int step = 2; step <= (padded ? 6 : 10); ++step) {
      const Vector<double, 3> point = from + share * (to - from);
      share += std::ldexp((padded ? is_padding(point) : contains(point)) ? 1.0 : -1.0, -step);
    }
    return share;
  }

 private:
  [[nodiscard]] Vector<double, 3> corner(int face, int k) const { return mesh().vertices.row(mesh().faces(face, k)); }

  [[nodiscard]] bool is_padding(const Vector<double, 3>& point) const {
    const double reach2 = padding_ * padding_;
    bool near = false;
    tree_.traverse(
        [&](int node) { return !near && at(tree_.nodes(), node).box.squaredExteriorDistance(point) < reach2; },
        [&](int face) {
          near = near ||
                 (closest_on_triangle(point, corner(face, 0), corner(face, 1), corner(face, 2)) - point).squaredNorm() <
                     reach2;
        });
    return near;
  }

  /// The winding number of a closed surface: the faces that a ray along x leaves through, less those that it enters.
  /// Exact, and far quicker than solid angles on the long triangles of CAD models.
  [[nodiscard]] int count_layers(const Vector<double, 3>& point) const {
    const Box<double, 3> ray(point, Vector<double, 3>(std::numeric_limits<double>::infinity(), point.y(), point.z()));
    int layers = 0;
    tree_.traverse([&](int node) { return at(tree_.nodes(), node).box.intersects(ray); },
                   [&](int face) { layers += ray_passes(point, face); });
    return layers;
  }

  /// 1 if that ray leaves through a face, -1 if it enters, 0 if it misses.
  [[nodiscard]] int ray_passes(const Vector<double, 3>& point, int face) const {
    int turns = 0;
    for (int k = 0; k < 3; ++k) {
      // Both faces at an edge work it out from the same end, so a ray that grazes it passes through just one.
      const bool ascends = mesh().faces(face, k) < mesh().faces(face, (k + 1) % 3);
      const Vector<double, 3> a = corner(face, ascends ? k : (k + 1) % 3) - point;
      const Vector<double, 3> b = corner(face, ascends ? (k + 1) % 3 : k) - point;
      turns += (a.y() * b.z() > a.z() * b.y()) == ascends ? 1 : -1;
    }
    return std::abs(turns) == 3 && turns * area_normal(mesh(), face).dot(corner(face, 0) - point) > 0 ? turns / 3 : 0;
  }

  /// How many faces a segment passes through, and how far along it the last was (Moeller and Trumbore 1997).
  [[nodiscard]] std::pair<int, double> intersect(const Vector<double, 3>& from, const Vector<double, 3>& to) const {
    std::pair<int, double> hits{0, 0};
    const Box<double, 3> reach(from.cwiseMin(to), from.cwiseMax(to));
    tree_.traverse([&](int node) { return at(tree_.nodes(), node).box.intersects(reach); },
                   [&](int face) {
                     Matrix<double, 3> frame;
                     frame << corner(face, 1) - corner(face, 0), corner(face, 2) - corner(face, 0), from - to;
                     const Vector<double, 3> x = frame.inverse() * (from - corner(face, 0));
                     if ((x.array() >= 0).all() && x(0) + x(1) <= 1 && x(2) <= 1) {
                       hits = {hits.first + 1, x(2)};
                     }
                   });
    return hits;
  }

  MeshDistance<double, 3> distance_;
  Bvh<double, 3> tree_;
  bool closed_;
  double padding_ = 0;
};

}  // namespace supple::detail
