#pragma once

#include <algorithm>
#include <concepts>
#include <limits>
#include <utility>
#include <vector>

#include "supple/geometry/topology.hpp"

namespace supple::detail {

/// The first of the entries that tie for the largest. A symmetric mesh has many, and rounding must not choose among
/// them, or its units would.
template <Real T>
[[nodiscard]] int first_largest(const Vector<T>& values);

/// Greedy farthest-point sampling (Gonzalez 1985) of the items 0 .. size - 1, from item 0, under any `distance(i, j)`.
/// Every prefix of the result is itself well spread.
template <std::invocable<Index, Index> Distance>
[[nodiscard]] Indices farthest_points(Index size, Index count, const Distance& distance) {
  Indices chosen;
  Vector<double> nearest = Vector<double>::Constant(size, std::numeric_limits<double>::infinity());
  for (Index next = 0; std::ssize(chosen) < std::min(size, count); next = first_largest(nearest)) {
    chosen.push_back(static_cast<int>(next));
    for (Index i = 0; i < size; ++i) {
      nearest(i) = std::min(nearest(i), static_cast<double>(distance(next, i)));
    }
    nearest(next) = -1;
  }
  return chosen;
}

/// The distance along a mesh's edges to the nearest of a growing set of sources, by Dijkstra's algorithm.
template <Real T>
class GeodesicDistance {
 public:
  template <int Dim, int Corners>
  GeodesicDistance(const Points<T, Dim>& vertices, const Simplices<Corners>& simplices)
      : neighbours_(static_cast<std::size_t>(vertices.rows())),
        distances_(Vector<T>::Constant(vertices.rows(), std::numeric_limits<T>::max())),
        nearest_(neighbours_.size(), -1) {
    const Simplices<2> edges = find_edges(simplices);
    for (Index edge = 0; edge < edges.rows(); ++edge) {
      const auto [from, to] = corners_of(edges, edge);
      const T length = (point(vertices, from) - point(vertices, to)).norm();
      at(neighbours_, from).emplace_back(length, to);
      at(neighbours_, to).emplace_back(length, from);
    }
  }

  void add_sources(const Indices& sources);

  /// Adds the farthest vertex as a source, up to `count` times, and returns those added.
  Indices add_farthest(Index count);

  /// The vertex, its neighbours and all others within `radius` of it, ascending. The sources play no part.
  [[nodiscard]] Indices within(int centre, T radius) const;

  /// The largest finite T where no source can be reached.
  [[nodiscard]] const Vector<T>& distances() const { return distances_; }

  /// Each vertex's nearest source, counted in the order of adding; -1 where none can be reached.
  [[nodiscard]] const Indices& nearest() const { return nearest_; }

 private:
  using Entry = std::pair<T, int>;

  std::vector<std::vector<Entry>> neighbours_;
  Vector<T> distances_;
  Indices nearest_;
  int sources_ = 0;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/geometry/farthest_points.ipp"
#endif
