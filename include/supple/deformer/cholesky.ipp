#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "supple/deformer/cholesky.hpp"
#include "supple/deformer/connectivity.hpp"

namespace supple::detail::deformer {

SUPPLE_INLINE CholeskyPattern::CholeskyPattern(int size, const std::vector<std::pair<int, int>>& pairs)
    : begin_(Eigen::VectorXi::Zero(size + 1)), owners_(size) {
  for (const auto& [column, row] : pairs) {
    begin_(column) += row < size ? 1 : 0;
  }
  std::partial_sum(begin_.begin(), begin_.end(), begin_.begin());
  entries_.resize(static_cast<std::size_t>(begin_(size)));
  for (int source = 0; const auto& [column, row] : pairs) {
    if (row < size) {
      at(entries_, --begin_(column)) = {row, source};
    }
    ++source;
  }
  find_supernodes(size);
}

SUPPLE_INLINE void CholeskyPattern::find_supernodes(int size) {
  Eigen::VectorXi first_child = Eigen::VectorXi::Constant(size, -1);
  Eigen::VectorXi next_child(size);
  Eigen::VectorXi marks = first_child;  // The last supernode that has each row.
  const auto below = [&](const Supernode& node) {
    const auto start = rows_.begin() + node.rows;
    return std::span<const int>(start + node.width, start + node.height);
  };
  Indices found;
  for (int column = 0; column < size; ++column) {
    found.assign(1, column);
    for (const Entry& entry : entries(column)) {
      found.push_back(entry.row);
    }
    for (int child = first_child(column); child >= 0; child = next_child(child)) {
      std::ranges::copy(below(at(supernodes_, child)), std::back_inserter(found));
    }
    const int last = static_cast<int>(supernodes_.size()) - 1;
    if (last >= 0 && std::ranges::all_of(found, [&](int row) { return marks(row) == last; })) {
      owners_(column) = last;
      ++supernodes_.back().width;
      value_count_ += supernodes_.back().height;
      continue;
    }
    if (last >= 0 && !below(supernodes_.back()).empty()) {
      const std::span<const int> rest = below(supernodes_.back());
      if (rest.front() == column) {
        found.insert(found.end(), rest.begin(), rest.end());
      } else {
        next_child(last) = std::exchange(first_child(rest.front()), last);
      }
    }
    const auto start = static_cast<int>(rows_.size());
    std::ranges::copy_if(found, std::back_inserter(rows_),
                         [&](int row) { return std::exchange(marks(row), last + 1) != last + 1; });
    std::sort(rows_.begin() + start, rows_.end());
    owners_(column) = last + 1;
    supernodes_.push_back({column, 1, static_cast<int>(rows_.size()) - start, start, value_count_});
    value_count_ += supernodes_.back().height;
  }
}

}  // namespace supple::detail::deformer
