#pragma once

#include <doctest/doctest.h>

#include <algorithm>
#include <numbers>
#include <vector>

#include "supple/geometry/tetrahedralize.hpp"
#include "supple/supple.hpp"
#include "supple/world.hpp"

namespace supple::test::worlds {

using Point = Vector<float, 3>;
using Placing = Pose<float, 3>;
using Method = MultiscaleContact<float, 3>;
using Stage = World<float, 3>;
using Floor = Plane<float, 3>;
using Ball = Sphere<float, 3>;
using Slab = RoundedBox<float, 3>;

constexpr float frame = 1.0F / 60;
constexpr float g = 9.81F;
constexpr float pi = std::numbers::pi_v<float>;

inline doctest::Approx near(double value, double share) { return doctest::Approx(value).scale(0).epsilon(share); }

inline Placing at(float x, float y, float z, float angle = 0, const Point& axis = Point::UnitZ()) {
  return Placing(Eigen::Translation3f(x, y, z) * Eigen::AngleAxisf(angle, axis.normalized()));
}

inline Stage with_gravity(double sleep_speed = 0.02) {
  return Stage({.gravity = {0, -g, 0}, .sleep_speed = sleep_speed});
}

/// 10 cm wide.
inline Body<float, 3> cube_body(const Material<float>& material, int bricks = 5) {
  return make_body(shapes::block<float, 3>(Point::Constant(0.1F), {bricks, bricks, bricks}), material, {});
}

/// Of 1 kg.
inline const Method& cube() {
  static const auto prepared = train<Method>(cube_body({.young = 1e5F}));
  return prepared;
}

/// The same, pinned by its top.
inline const Method& hung_cube() {
  static const auto prepared = [] {
    const Body<float, 3> body = cube_body({.young = 1e5F});
    Indices top = all_vertices(body);
    std::erase_if(top, [&](int vertex) { return body.rest()(vertex, 1) < 0.049F; });
    return train<Method>(body.with_pin_groups({top}));
  }();
  return prepared;
}

/// 5 cm in radius.
inline const Method& ball() {
  static const auto prepared =
      train<Method>(make_body(tetrahedralize(shapes::sphere<float>(0.05F), {.cells = 2000}).mesh, {.young = 5e4F}, {}));
  return prepared;
}

inline RigidBody<float, 3> solid_box(float mass, const Point& size) {
  return {mass, Point::Zero(), Matrix<float, 3>(size.cwiseAbs2().asDiagonal()) / 12};
}

/// Returns how many steps did not converge.
template <Real T, int Dim>
int run(World<T, Dim>& world, int steps, T seconds = frame) {
  int failed = 0;
  for (int step = 0; step < steps; ++step) {
    failed += world.step(seconds).converged ? 0 : 1;
  }
  return failed;
}

/// How deep a vertex of one soft body lies in another, by the library's own exact distance.
inline float deepest_overlap(const Stage& world, const std::vector<BodyId>& bodies) {
  float deepest = 0;
  for (const BodyId outer : bodies) {
    const MeshDistance<float, 3> solid(world.surface(outer));
    const Box<float, 3> box = bounding_box(world.surface(outer).vertices);
    for (const BodyId inner : bodies) {
      const Points<float, 3>& vertices = world.surface(inner).vertices;
      for (Index k = 0; k < vertices.rows() && inner != outer; ++k) {
        const Point place = vertices.row(k);
        deepest = box.contains(place) ? std::max(deepest, -solid.signed_distance(place)) : deepest;
      }
    }
  }
  return deepest;
}

inline bool same(const Archive& first, const Archive& second) {
  return first.notes == second.notes &&
         std::ranges::equal(first.arrays, second.arrays, [](const auto& a, const auto& b) {
           return a.first == b.first && a.second.values == b.second.values;
         });
}

/// Toys and rigid bodies that tumble into a trough.
inline Stage heap(int toys) {
  Stage world = with_gravity();
  world.add(Floor());
  for (int side = 0; side < 4; ++side) {
    world.add(Floor(), {.pose = at(0, 0, 0, side * pi / 2, Point::UnitY()) * at(0.16F, 0, 0, pi / 2)});
  }
  for (int k = 0; k < toys; ++k) {
    const int layer = k / 2;
    world.add(k % 2 == 0 ? ball() : cube(), {.pose = at(0.07F * (layer % 2 * 2 - 1), 0.1F + 0.17F * layer,
                                                        0.07F * ((k + layer) % 2 * 2 - 1), k, {1, 2, 3})});
  }
  world.add(Ball(0.03F), {.pose = at(0.07F, 0.1F, -0.07F), .body = rigid_ball<float, 3>(0.3F, 0.03F), .damping = 1});
  return world;
}

}  // namespace supple::test::worlds
