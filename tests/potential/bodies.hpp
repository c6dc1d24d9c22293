#pragma once

#include <doctest/doctest.h>

#include <numbers>

#include "supple/supple.hpp"

namespace supple::test::loading {

using Point = Vector<double, 3>;
using Body3 = Body<double, 3>;
using Full = FullFem<double, 3>;
using Reduced = MultiscaleContact<double, 3>;

constexpr double pi = std::numbers::pi;

template <Real T, int Dim, class Test>
Indices vertices_where(const VolumeMesh<T, Dim>& mesh, const Test& test) {
  Indices vertices = detail::sequence(mesh.vertices.rows());
  std::erase_if(vertices, [&](int vertex) { return !test(detail::point(mesh.vertices, vertex)); });
  return vertices;
}

inline int vertex_near(const Body3& body, const Point& place) {
  return std::ranges::min(all_vertices(body), {},
                          [&](int vertex) { return (detail::point(body.rest(), vertex) - place).norm(); });
}

/// 20 x 2 x 2 cm along x, about the origin, and clamped at its left end.
inline Body3 cantilever(const Material<double>& material = {.young = 1e6, .poisson = 0.3}) {
  const auto mesh = shapes::block<double, 3>({0.2, 0.02, 0.02}, {16, 2, 2});
  return {mesh, material, vertices_where(mesh, [](const Point& place) { return place.x() < -0.0999; })};
}

/// A loose shell between two radii: a block without its core, whose nested boxes become spheres.
template <int Dim>
Body<double, Dim> hollow_ball(double inner, double outer, int core, int wall, const Material<double>& material) {
  const int count = 2 * (core + wall);
  const auto block =
      shapes::block<double, Dim>(Vector<double, Dim>::Constant(count), Eigen::Vector<int, Dim>::Constant(count));
  const auto depth = [&](const Vector<double, Dim>& place) { return (place.cwiseAbs().maxCoeff() - core) / wall; };
  const Indices kept = vertices_where(block, [&](const auto& place) { return depth(place) > -1e-9; });
  Indices corners;
  for (Index cell = 0; cell < block.cells.rows(); ++cell) {
    for (int k = 0; k <= Dim && depth(centroid(block.vertices, block.cells, cell)) > 0; ++k) {
      corners.push_back(static_cast<int>(std::ranges::lower_bound(kept, block.cells(cell, k)) - kept.begin()));
    }
  }
  VolumeMesh<double, Dim> mesh{select(block.vertices, kept),
                               Simplices<Dim + 1>::Map(corners.data(), std::ssize(corners) / (Dim + 1), Dim + 1)};
  for (Index vertex = 0; vertex < mesh.vertices.rows(); ++vertex) {
    const Vector<double, Dim> place = detail::point(mesh.vertices, vertex);
    const Vector<double, Dim> even = (place / place.cwiseAbs().maxCoeff() * pi / 4).array().tan();
    detail::set_point(mesh.vertices, vertex, even.normalized() * inner * std::pow(outer / inner, depth(place)));
  }
  return {mesh, material};
}

/// The largest distance between two models, as a share of the second's largest travel.
template <class First, class Second>
double miss(const First& first, const Second& second) {
  return (first.positions() - second.positions()).rowwise().norm().maxCoeff() /
         (second.positions() - second.body().rest()).rowwise().norm().maxCoeff();
}

}  // namespace supple::test::loading
