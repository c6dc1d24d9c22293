#pragma once

#include <algorithm>

#include "supple/geometry/point_tree.hpp"
#include "supple/geometry/repair_rig.hpp"

namespace supple::detail {

template <Real T>
SUPPLE_INLINE SkinWeights<T> pick_rows(const SkinWeights<T>& weights, const Indices& rows) {
  SkinWeights<T> picked(std::ssize(rows), weights.cols());
  for (Index row = 0; row < picked.rows(); ++row) {
    picked.startVec(row);
    for (typename SkinWeights<T>::InnerIterator weight(weights, at(rows, row)); weight; ++weight) {
      picked.insertBack(row, weight.col()) = weight.value();
    }
  }
  picked.finalize();
  return picked;
}

SUPPLE_FOR_SCALARS(FUNCTION, pick_rows)

template <Real T>
SUPPLE_INLINE void borrow_weights(Rig<T>& rig, const Indices& unweighted) {
  Indices lenders = sequence(rig.vertices.rows());
  Indices weighted = lenders;
  std::erase_if(weighted, [&](int vertex) { return std::ranges::binary_search(unweighted, vertex); });
  require(!weighted.empty(), "no vertex has any skin weight");
  const Points<double, 3> points = rig.vertices.template cast<double>();
  const PointTree<double, 3> tree(points(weighted, Eigen::indexing::all));
  for (const int vertex : unweighted) {
    at(lenders, vertex) = at(weighted, tree.nearest(point(points, vertex)));
  }
  rig.weights = pick_rows(rig.weights, lenders);
}

SUPPLE_FOR_SCALARS(FUNCTION, borrow_weights)

}  // namespace supple::detail
