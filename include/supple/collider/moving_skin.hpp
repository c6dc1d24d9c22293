#pragma once

#include <vector>

#include "supple/collider/obstacles.hpp"
#include "supple/geometry/mesh.hpp"

namespace supple::detail {

/// A surface that deforms, as particles meet it: an `ObstacleSet`. Through a step, each particle has the tangent plane
/// of the place that was nearest to it at the start, which moves with the surface.
template <Real T>
class MovingSkin {
  using Point = Vector<T, 3>;

 public:
  /// The `driven` particles touch nothing.
  MovingSkin(const ParticleContactOptions& options, Vector<T> masses, const Indices& driven);

  /// The surface is there at once.
  void place(const SurfaceMesh<T>& surface);

  /// It gets there within the next step, which lasts so long.
  void move_to(const SurfaceMesh<T>& surface, T seconds);

  void gather(const Points<T, 3>& from, const Points<T, 3>& to);
  void advance(T /*from*/, T to) { share_ = to; }
  [[nodiscard]] bool near(Index particle) const { return at(anchors_, particle).touches; }

  /// As `Obstacles::resolve`, with the nearest way out.
  bool resolve(Index particle, const Point& from, Point& place, Point& velocity, T seconds) const;

  /// Writes the mean force of the last step on each vertex of the surface.
  void write_forces(Points<T, 3>& forces) const;

 private:
  struct Anchor {
    bool touches = true;
    int face = 0;
    Point weights = Point::Zero();
    Point place = Point::Zero();  ///< At the start, and its change.
    Point way = Point::Zero();
    Point normal = Point::Zero();
    Point turn = Point::Zero();
    mutable Point kick = Point::Zero();  ///< All that the particle's velocity has been given.
  };

  ParticleContactOptions options_;
  Vector<T> masses_;
  std::vector<Anchor> anchors_;
  SurfaceMesh<T> before_;
  SurfaceMesh<T> after_;
  T seconds_ = 1;
  T share_ = 0;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/collider/moving_skin.ipp"
#endif
