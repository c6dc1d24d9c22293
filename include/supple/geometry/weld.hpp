#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace supple::detail {

/// Numbers points in the order that they first appear. One that is within a tolerance of an earlier one on every axis
/// gets that one's number. A hash table by the cells of a grid makes it constant time a point.
class PointWelder {
 public:
  using Point = std::array<double, 3>;

  explicit PointWelder(double tolerance) : tolerance_(tolerance) {}

  [[nodiscard]] int size() const { return static_cast<int>(entries_.size()); }

  /// `size()` as it was before the call, if the point is new.
  int number(const Point& point) {
    const Point low = cell(point, -tolerance_);
    const Point high = cell(point, tolerance_);
    const unsigned crossed =
        (low[0] != high[0] ? 1U : 0U) | (low[1] != high[1] ? 2U : 0U) | (low[2] != high[2] ? 4U : 0U);
    for (unsigned axes = 0; axes <= crossed; ++axes) {
      const auto pick = [&](unsigned k) { return (axes >> k & 1U) != 0 ? high.at(k) : low.at(k); };
      for (int other = head({pick(0), pick(1), pick(2)}); other >= 0; other = entry(other).next) {
        const auto gap = [&](std::size_t k) { return std::abs(point.at(k) - entry(other).point.at(k)); };
        if (std::max({gap(0), gap(1), gap(2)}) <= tolerance_) {
          return other;
        }
      }
    }
    entries_.push_back({point});
    const bool grows = 2 * entries_.size() > heads_.size();
    if (grows) {
      heads_.assign(4 * heads_.size(), -1);
    }
    for (int added = grows ? 0 : size() - 1; added < size(); ++added) {
      entry(added).next = std::exchange(head(cell(entry(added).point, 0)), added);
    }
    return size() - 1;
  }

 private:
  struct Entry {
    Point point;
    int next = -1;
  };

  [[nodiscard]] Entry& entry(int number) { return entries_[static_cast<std::size_t>(number)]; }

  /// Cells are 16 tolerances wide, so that few searches cross into a neighbour. Adding zero turns -0 into 0.
  [[nodiscard]] Point cell(Point point, double shift) const {
    for (double& x : point) {
      x = (tolerance_ > 0 ? std::floor((x + shift) / (16 * tolerance_) + 0.5) : x) + 0.0;
    }
    return point;
  }

  [[nodiscard]] int& head(const Point& cell) {
    std::uint64_t hash = 0;
    for (const double x : cell) {
      hash ^= std::bit_cast<std::uint64_t>(x);
      hash = (hash ^ (hash >> 32U)) * 0x9E3779B97F4A7C15U;
    }
    return heads_[(hash >> 32U) & (heads_.size() - 1)];
  }

  double tolerance_;
  std::vector<int> heads_ = std::vector<int>(256, -1);
  std::vector<Entry> entries_;
};

}  // namespace supple::detail
