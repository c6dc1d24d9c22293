#pragma once

#include <algorithm>
#include <vector>

#include "supple/deformer/connectivity.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>

namespace supple::detail::deformer {

SUPPLE_INLINE Connectivity::Connectivity(const Simplices<3>& triangles, Index vertices)
    : vertex_count(vertices),
      faces(triangles),
      edges(find_edges(faces)),
      face_edges(faces.rows(), 3),
      edges_at(edges, vertices),
      faces_at(faces, vertices),
      order(elimination_order(edges, vertices)) {
  Eigen::ArrayXi balance = Eigen::ArrayXi::Zero(edges.rows());
  for (Index face = 0; face < faces.rows(); ++face) {
    for (int k = 0; k < 3; ++k) {
      const int from = faces(face, k);
      const int to = faces(face, (k + 1) % 3);
      face_edges(face, k) = *std::ranges::find(edges_at(from), to, [&](int edge) { return across(edge, from); });
      balance(face_edges(face, k)) += from < to ? 1 : -1;
    }
  }
  closed = (balance == 0).all();

  const Components components = find_components(faces, vertices);
  for (int vertex = 0, seen = 0; vertex < vertices; ++vertex) {
    if (at(components.labels, vertex) == seen) {
      ++seen;
      if (!faces_at(vertex).empty()) {
        seeds.push_back(vertex);
      }
    }
  }
}

SUPPLE_INLINE Indices Connectivity::elimination_order(const Simplices<2>& edges, Index vertices) {
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(static_cast<std::size_t>(vertices + edges.rows()));
  for (int vertex = 0; vertex < vertices; ++vertex) {
    entries.emplace_back(vertex, vertex, 1);
  }
  for (const auto edge : edges.rowwise()) {
    entries.emplace_back(edge(0), edge(1), 1);
  }
  Eigen::SparseMatrix<double> pattern(vertices, vertices);
  pattern.setFromTriplets(entries.begin(), entries.end());
  Eigen::AMDOrdering<int>::PermutationType permutation;
  Eigen::AMDOrdering<int>()(pattern, permutation);
  return {permutation.indices().begin(), permutation.indices().end()};
}

}  // namespace supple::detail::deformer
