#pragma once

#include <algorithm>
#include <numeric>
#include <utility>

#include "supple/solve/dissection.hpp"

#include <Eigen/SparseCore>

namespace supple::detail {

SUPPLE_INLINE Dissection::Dissection(const Eigen::SparseMatrix<double>& pattern, const Matrix<double>& places)
    : side_(static_cast<std::size_t>(pattern.rows()), 0) {
  Indices all(side_.size());
  std::iota(all.begin(), all.end(), 0);
  dissect(pattern, places, std::move(all));
}

SUPPLE_INLINE int Dissection::dissect(const Eigen::SparseMatrix<double>& pattern, const Matrix<double>& places,
                                      Indices unknowns) {
  Node node;
  if (unknowns.size() > leaf_size) {
    Split best = split(pattern, places, unknowns, 0);
    for (Index axis = 1; axis < places.cols(); ++axis) {
      if (Split other = split(pattern, places, unknowns, axis); other.separator.size() < best.separator.size()) {
        best = std::move(other);
      }
    }
    for (Indices* half : {&best.low, &best.high}) {
      node.children.push_back(dissect(pattern, places, std::move(*half)));
      node.height = std::max(node.height, nodes_.back().height + 1);
    }
    unknowns = std::move(best.separator);
  }
  node.begin = static_cast<int>(order_.size());
  order_.insert(order_.end(), unknowns.begin(), unknowns.end());
  node.end = static_cast<int>(order_.size());
  nodes_.push_back(std::move(node));
  return static_cast<int>(nodes_.size()) - 1;
}

SUPPLE_INLINE auto Dissection::split(const Eigen::SparseMatrix<double>& pattern, const Matrix<double>& places,
                                     Indices unknowns, Index axis) -> Split {
  const auto middle = unknowns.begin() + std::ssize(unknowns) / 2;
  std::ranges::nth_element(unknowns, middle, {}, [&](int i) { return std::pair{places(i, axis), i}; });
  Split result{{}, {}, {middle, unknowns.end()}};
  ++stamp_;
  for (const int unknown : result.high) {
    at(side_, unknown) = stamp_;
  }
  std::for_each(unknowns.begin(), middle, [&](int unknown) {
    Eigen::SparseMatrix<double>::InnerIterator entry(pattern, unknown);
    while (entry && at(side_, entry.row()) != stamp_) {
      ++entry;
    }
    (entry ? result.separator : result.low).push_back(unknown);
  });
  return result;
}

}  // namespace supple::detail
