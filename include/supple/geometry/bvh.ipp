#pragma once

#include <algorithm>
#include <numeric>

#include "supple/geometry/bvh.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE void Bvh<T, Dim>::split(std::size_t number, const Points<T, Dim>& centres) {
  const Node node = nodes_[number];
  if (node.end - node.begin <= leaf_size) {
    return;
  }
  Box<T, Dim> spread;
  for (const int simplex : items(node)) {
    spread.extend(point(centres, simplex));
  }
  Index axis = 0;
  spread.sizes().maxCoeff(&axis);
  const int middle = std::midpoint(node.begin, node.end);
  std::nth_element(order_.begin() + node.begin, order_.begin() + middle, order_.begin() + node.end, [&](int a, int b) {
    return std::pair{centres(a, axis), a} < std::pair{centres(b, axis), b};
  });
  nodes_[number].left = static_cast<int>(nodes_.size());
  nodes_.push_back({{}, node.begin, middle, 0});
  nodes_.push_back({{}, middle, node.end, 0});
}

SUPPLE_FOR_SPACES(CLASS, Bvh)

}  // namespace supple::detail
