#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "supple/geometry/adjacency.hpp"

namespace supple::detail {

SUPPLE_INLINE Indices sequence(Index count) {
  Indices numbers(static_cast<std::size_t>(count));
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

SUPPLE_INLINE void SideGroups::group(std::vector<Entry>& entries, const Indices& ends) {
  const auto key = [](const Entry& entry) { return (std::int64_t{entry.middle} << 32) + entry.high; };
  sides_.reserve(entries.size());
  int begin = 0;
  for (const int end : ends) {
    std::sort(entries.begin() + begin, entries.begin() + end,
              [&](const Entry& a, const Entry& b) { return key(a) != key(b) ? key(a) < key(b) : a.side < b.side; });
    for (int i = begin; i < end; ++i) {
      if (i == begin || key(at(entries, i)) != key(at(entries, i - 1))) {
        starts_.push_back(i);
      }
      sides_.push_back({at(entries, i).side / 4, at(entries, i).side % 4});
    }
    begin = end;
  }
  starts_.push_back(begin);
}

SUPPLE_INLINE DisjointSets join_at_sides(const SideGroups& groups, Index cell_count) {
  DisjointSets parts(cell_count);
  for (Index group = 0; group < groups.size(); ++group) {
    for (const Side side : groups[group].subspan(1)) {
      parts.join(groups[group][0].cell, side.cell);
    }
  }
  return parts;
}

}  // namespace supple::detail
