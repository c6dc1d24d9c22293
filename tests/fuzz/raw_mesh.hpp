#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "fuzz/fuzz.hpp"
#include "supple/io/raw_mesh.hpp"

namespace supple::fuzz {

/// What the repair relies on every reader for.
inline void check(const detail::RawMesh& mesh) {
  const auto in_range = [&](const std::vector<int>& vertices) {
    return std::ranges::all_of(vertices, [&](int vertex) { return vertex >= 0 && vertex < vertex_count(mesh); });
  };
  expect(mesh.coordinates.size() % 3 == 0);
  expect(std::ranges::all_of(mesh.coordinates, [](double x) { return std::isfinite(x); }));
  expect(in_range(mesh.tetrahedra) && mesh.tetrahedra.size() == 4 * mesh.tetrahedron_tags.size());
  expect(in_range(mesh.polygons) && mesh.polygon_sizes.size() == mesh.polygon_tags.size());
  expect(std::reduce(mesh.polygon_sizes.begin(), mesh.polygon_sizes.end()) == std::ssize(mesh.polygons));
  expect(std::ranges::all_of(mesh.polygon_sizes, [](int size) { return size >= 3; }));
  expect(std::ranges::all_of(mesh.regions, [&](const auto& entry) { return in_range(entry.second.vertices); }));
}

}  // namespace supple::fuzz
