#pragma once

#include <array>
#include <span>
#include <vector>

#include "supple/body/curvature.hpp"
#include "supple/core/rigid_motion.hpp"
#include "supple/geometry/embedding.hpp"

namespace supple::detail {

// What an actuator acts on. Each has a value, and adds its derivatives times a factor.

/// The volume on the outer side of some of a body's faces, in m^3: by the divergence theorem, minus the sum of A . x /
/// Dim over their area normals A.
///
/// A pressure on an open patch has no potential. So walls join its rim to where that was at the last `anchor`: the
/// gradient is then the pressure's own there, and is renewed until the patch stays.
template <int Dim>
class EnclosedVolume {
 public:
  explicit EnclosedVolume(const Simplices<Dim>& faces);

  [[nodiscard]] const Simplices<Dim>& faces() const { return faces_; }
  [[nodiscard]] const Indices& vertices() const { return vertices_; }
  [[nodiscard]] Index rim_size() const { return std::ssize(rim_); }  ///< In edges, or in 2D in ends.

  /// Returns the largest area of a wall before.
  double anchor(const Points<double, Dim>& x);

  /// Leaves the derivative by each of the `vertices` in `slopes`.
  double evaluate(const Points<double, Dim>& x, std::vector<Tensor<double, Dim, 1>>& slopes);

  [[nodiscard]] double area() const;  ///< At the places last evaluated.

  /// The symmetric part of how the area normals turn, which is all of it on a closed surface.
  void add_curvature(const Points<double, Dim>& x, double factor, Curvature<double, Dim>& curvature) const;

 private:
  using Column = Tensor<double, Dim, 1>;
  using Corners = std::array<int, Dim>;  ///< Among the vertices, which the anchors follow.

  /// The two ends of an edge, and the corners that face it from either side, or -1 at the rim.
  struct Edge {
    std::array<int, 2> ends{};
    std::array<int, 2> wings{-1, -1};
  };

  [[nodiscard]] Column area_normal(const Corners& corners) const;

  Simplices<Dim> faces_;
  Indices vertices_;
  std::vector<Corners> shell_;  ///< The faces, and then the walls.
  std::vector<Edge> edges_;
  std::vector<std::array<int, Dim - 1>> rim_;
  std::vector<Column> places_;  ///< Of the vertices, and then of their anchors, from `origin_`.
  Column origin_{};
};

/// The length of a path through points that a body carries, in m.
template <int Dim>
class PathLength {
 public:
  explicit PathLength(Embedding<double, Dim> points);

  [[nodiscard]] const Embedding<double, Dim>& points() const { return points_; }
  [[nodiscard]] const Indices& vertices() const { return vertices_; }

  double evaluate(const Points<double, Dim>& x, std::vector<Tensor<double, Dim, 1>>& slopes) const;

  /// A segment of length l along t resists sideways motion by (I - t t^T) / l.
  void add_curvature(const Points<double, Dim>& x, double factor, Curvature<double, Dim>& curvature) const;

 private:
  /// From the k-th point to the next.
  [[nodiscard]] Tensor<double, Dim, 1> segment(const Points<double, Dim>& x, Index k) const;

  // Of the corners of a segment's two cells.
  [[nodiscard]] int corner(Index k, Index i) const { return points_.corners(k + i / (Dim + 1), i % (Dim + 1)); }
  [[nodiscard]] double weight(Index k, Index i) const {
    return (i <= Dim ? -1 : 1) * points_.weights(k + i / (Dim + 1), i % (Dim + 1));
  }

  Embedding<double, Dim> points_;
  Indices vertices_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/potential/actuator_measures.ipp"
#endif
