#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "supple/geometry/topology.hpp"

namespace supple::detail {

/// The numbers 0 .. count - 1.
[[nodiscard]] Indices sequence(Index count);

/// Sets that can be joined. The lowest member of a set stands for it.
class DisjointSets {
 public:
  explicit DisjointSets(Index count) : parent_(sequence(count)), count_(static_cast<int>(count)) {}

  /// Starts anew, in the same memory.
  void reset(Index count) {
    parent_.resize(static_cast<std::size_t>(count));
    std::iota(parent_.begin(), parent_.end(), 0);
    count_ = static_cast<int>(count);
  }

  int find(int item) {
    while (at(parent_, item) != item) {
      item = at(parent_, item) = at(parent_, at(parent_, item));
    }
    return item;
  }

  void join(int a, int b) {
    a = find(a);
    b = find(b);
    at(parent_, std::max(a, b)) = std::min(a, b);
    count_ -= a != b ? 1 : 0;
  }

  [[nodiscard]] int count() const { return count_; }

 private:
  Indices parent_;
  int count_;
};

/// The sides of triangles or tetrahedra, in groups that have the same vertices. Unlike `find_facets`, it holds for
/// dirty meshes, where any number of cells may share a side. Takes linear time.
class SideGroups {
 public:
  template <int Corners>
  SideGroups(const Simplices<Corners>& cells, Index vertex_count) {
    // A counting sort by each side's lowest vertex leaves only a few sides at a time to compare.
    const auto for_each_side = [&](const auto& visit) {
      for (int cell = 0; cell < cells.rows(); ++cell) {
        for (int corner = 0; corner < Corners; ++corner) {
          const auto vertex = [&](int k) { return cells(cell, (corner + 1 + k % (Corners - 1)) % Corners); };
          const auto [low, high] = std::minmax({vertex(0), vertex(1), vertex(2)});
          const int middle = Corners == 4 ? vertex(0) ^ vertex(1) ^ vertex(2) ^ low ^ high : 0;
          visit(low, Entry{middle, high, 4 * cell + corner});
        }
      }
    };
    Indices next(static_cast<std::size_t>(vertex_count) + 1);
    for_each_side([&](int low, const Entry& /*entry*/) { ++at(next, low + 1); });
    std::partial_sum(next.begin(), next.end(), next.begin());
    std::vector<Entry> entries(static_cast<std::size_t>(cells.size()));
    for_each_side([&](int low, const Entry& entry) { at(entries, at(next, low)++) = entry; });
    group(entries, next);
  }

  [[nodiscard]] Index size() const { return std::ssize(starts_) - 1; }

  /// In the order of their cells.
  [[nodiscard]] std::span<const Side> operator[](Index group) const {
    return {sides_.begin() + at(starts_, group), sides_.begin() + at(starts_, group + 1)};
  }

 private:
  struct Entry {
    int middle = 0;
    int high = 0;
    int side = 0;  ///< 4 cell + corner
  };

  void group(std::vector<Entry>& entries, const Indices& ends);

  std::vector<Side> sides_;
  Indices starts_;
};

/// The sets of cells that are joined through whole sides.
[[nodiscard]] DisjointSets join_at_sides(const SideGroups& groups, Index cell_count);

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/geometry/adjacency.ipp"
#endif
