#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "supple/geometry/collider_library.hpp"

namespace supple::detail {

inline constexpr double full_turn = 2 * std::numbers::pi;

/// Sweeps a closed outline in (radius, height), anticlockwise, around the y axis. `outline(angle)` may vary, but not in
/// its number of points.
template <std::invocable<double> Make>
[[nodiscard]] SurfaceMesh<double> lathe(int steps, const Make& outline) {
  const auto count = static_cast<int>(outline(0).size());
  SurfaceMesh<double> mesh{Points<double, 3>(steps * count, 3), Simplices<3>(2 * steps * count, 3)};
  for (int step = 0; step < steps; ++step) {
    const double angle = full_turn * step / steps;
    const int next = (step + 1) % steps * count;
    for (int k = 0; const Vector<double, 2>& point : outline(angle)) {
      const int here = step * count + k;
      const int up = (k + 1) % count;
      mesh.vertices.row(here) << point.x() * std::cos(angle), point.y(), point.x() * std::sin(angle);
      mesh.faces.row(Index{2} * here) << here, step * count + up, next + up;
      mesh.faces.row(Index{2} * here + 1) << here, next + up, next + k;
      ++k;
    }
  }
  return mesh;
}

[[nodiscard]] inline Outline rectangle(double inner, double outer, double height) {
  return {{inner, 0}, {outer, 0}, {outer, height}, {inner, height}};
}

/// A unit sphere with a few smooth lobes.
template <int Dim>
[[nodiscard]] SurfaceMesh<double, Dim> blob(Random& random, int lobes) {
  SurfaceMesh<double, Dim> mesh = shapes::sphere<double, Dim>(1, 16);
  const Points<double, Dim> directions = mesh.vertices;
  for (int lobe = 0; lobe < lobes; ++lobe) {
    const Vector<double, Dim> axis = random.rotation<double, Dim>().col(0);
    const double height = random.uniform(0.3, 1.2);
    const double sharpness = random.uniform(4, 25);
    for (Index i = 0; i < directions.rows(); ++i) {
      mesh.vertices.row(i) += height * std::exp(sharpness * (directions.row(i).dot(axis) - 1)) * directions.row(i);
    }
  }
  return mesh;
}

/// The radius of a gear, between 1 - depth and 1.
[[nodiscard]] inline double tooth(double angle, int teeth, double depth) {
  return 1 - depth * std::clamp(0.5 + std::sin(teeth * angle), 0.0, 1.0);
}

[[nodiscard]] inline SurfaceMesh<double> turned_shape(Random& random, int kind) {
  const double height = random.uniform(0.4, 2.5);
  const double share = random.uniform(0.3, 0.8);
  const int sides = 3 + static_cast<int>(random.below(5));
  const auto constant = [](int steps, const Outline& outline) {
    return lathe(steps, [&](double /*angle*/) { return outline; });
  };
  switch (kind) {
    case 0:  // A cone or a pyramid, perhaps cut off.
      return constant(sides > 5 ? 32 : sides,
                      {{0, 0}, {1, 0}, {std::max(0.0, share - 0.5), 1 + height}, {0, 1 + height}});
    case 1:  // A washer or a tube.
      return constant(32, rectangle(share, 1, height * height / 2 + 0.1));
    case 2:  // A cup.
      return constant(sides > 4 ? 32 : 4,
                      {{0, 0}, {1, 0}, {1, height + 0.4}, {share, height + 0.4}, {share, 0.3}, {0, 0.3}});
    case 3:  // A gear.
      return lathe(96, [&](double angle) { return rectangle(share - 0.3, tooth(angle, sides + 3, 0.35), height / 2); });
    case 4:  // A rod with a head.
      return constant(24, {{0, 0}, {1, 0}, {1, share}, {share, share}, {share, 3 + 2 * height}, {0, 3 + 2 * height}});
    default:  // A warped ring.
      return lathe(48, [&](double angle) {
        Outline circle;
        for (int k = 0; k < 12; ++k) {
          circle.emplace_back(1 + share / 2 * std::cos(full_turn * k / 12),
                              share / 2 * std::sin(full_turn * k / 12) + (height - 0.4) / 5 * std::sin(2 * angle));
        }
        return circle;
      });
  }
}

template <int Dim>
[[nodiscard]] SurfaceMesh<double, Dim> library_shape(Random& random, int number) {
  const int kind = number % 10;
  Vector<double, Dim> sides;
  for (double& side : sides) {
    side = random.uniform(0.5, 1);
  }
  SurfaceMesh<double, Dim> mesh;
  if (kind == 0 || kind == 5) {
    mesh = blob<Dim>(random, kind == 0 ? number / 10 % 3 : 6);
  } else if (kind == 2 || kind == 7) {
    sides(0) *= kind == 2 ? 1 : 0.2;
    mesh = shapes::box<double, Dim>(Vector<double, Dim>::Ones(), Eigen::Matrix<int, Dim, 1>::Ones());
  } else if constexpr (Dim == 3) {
    sides = (sides.array() + 2) / 3;
    mesh = turned_shape(
        random, kind - 1 - static_cast<int>(kind > 2) - static_cast<int>(kind > 5) - static_cast<int>(kind > 7));
  } else {
    mesh = shapes::sphere<double, 2>(1, 64);
    const double depth = random.uniform(0.2, 0.7);
    for (auto vertex : mesh.vertices.rowwise()) {
      vertex *= tooth(std::atan2(vertex.y(), vertex.x()), kind, depth);
    }
  }
  mesh.vertices *= sides.asDiagonal();
  return mesh;
}

}  // namespace supple::detail

namespace supple::shapes {

template <Real T, int Dim>
SUPPLE_INLINE std::vector<SurfaceMesh<T, Dim>> collider_library(T size, int count, std::uint64_t seed) {
  detail::require_positive(size, "the colliders' size");
  detail::require(count > 0, "the number of colliders must be positive, but is ", count);
  std::vector<SurfaceMesh<T, Dim>> meshes;
  for (int number = 0; number < count; ++number) {
    Random random(seed, static_cast<std::uint64_t>(number));
    const SurfaceMesh<double, Dim> mesh = detail::library_shape<Dim>(random, number);
    meshes.push_back(fitted(mesh, random.uniform(0.7, 1.3) * size).template cast<T>());
  }
  return meshes;
}

SUPPLE_FOR_SPACES(FUNCTION, collider_library)

}  // namespace supple::shapes
