#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace supple::detail {

/// A hash table of points, by the cell of a grid that they lie in.
class PointTable {
 public:
  PointTable(std::span<const double> xyz, double tolerance)
      : xyz_(xyz), tolerance_(tolerance), heads_(std::bit_ceil(xyz.size() / 3 + 1), -1), next_(xyz.size() / 3, -1) {}

  /// A point in the table that is within the tolerance of `point` on every axis; or `point`, which is then added.
  int find_or_add(int point) {
    const Cell low = cell(point, -tolerance_);
    const Cell high = cell(point, tolerance_);
    for (unsigned corner = 0; corner < 8; ++corner) {
      Cell near = low;
      bool repeated = false;
      for (unsigned k = 0; k < 3; ++k) {
        if ((corner >> k & 1U) != 0) {
          near.at(k) = high.at(k);
          repeated = repeated || low.at(k) == high.at(k);
        }
      }
      for (int other = repeated ? -1 : head(near); other >= 0; other = next_[static_cast<std::size_t>(other)]) {
        if (are_close(point, other)) {
          return other;
        }
      }
    }
    int& first = head(cell(point, 0));
    next_[static_cast<std::size_t>(point)] = first;
    first = point;
    return point;
  }

 private:
  using Cell = std::array<double, 3>;

  [[nodiscard]] double coordinate(int point, std::size_t k) const {
    return xyz_[3 * static_cast<std::size_t>(point) + k];
  }

  [[nodiscard]] bool are_close(int a, int b) const {
    const auto gap = [&](std::size_t k) { return std::abs(coordinate(a, k) - coordinate(b, k)); };
    return std::max({gap(0), gap(1), gap(2)}) <= tolerance_;
  }

  /// Cells are 16 tolerances wide, so that few searches cross into a neighbour. Adding zero turns -0 into 0.
  [[nodiscard]] Cell cell(int point, double shift) const {
    Cell result{};
    for (std::size_t k = 0; k < 3; ++k) {
      const double x = coordinate(point, k) + shift;
      result.at(k) = (tolerance_ > 0 ? std::floor(x / (16 * tolerance_) + 0.5) : x) + 0.0;
    }
    return result;
  }

  [[nodiscard]] int& head(const Cell& cell) {
    std::uint64_t hash = 0;
    for (const double x : cell) {
      hash ^= std::bit_cast<std::uint64_t>(x);
      hash = (hash ^ (hash >> 32U)) * 0x9E3779B97F4A7C15U;
    }
    return heads_[(hash >> 32U) & (heads_.size() - 1)];
  }

  std::span<const double> xyz_;
  double tolerance_;
  std::vector<int> heads_;
  std::vector<int> next_;
};

/// For each of the points x y z x y z, an earlier one within `tolerance` of it on every axis, or else itself. A point
/// that others are mapped to is mapped to itself. Takes linear time.
[[nodiscard]] inline std::vector<int> find_coincident(std::span<const double> xyz, double tolerance) {
  PointTable table(xyz, tolerance);
  std::vector<int> first(xyz.size() / 3);
  for (std::size_t point = 0; point < first.size(); ++point) {
    first[point] = table.find_or_add(static_cast<int>(point));
  }
  return first;
}

}  // namespace supple::detail
