#pragma once

#include <numeric>
#include <span>

#include "supple/geometry/topology.hpp"

/// The stages of `Deformer`. They compute in double, whatever the meshes are stored in.
namespace supple::detail::deformer {

using Vector3 = Vector<double, 3>;
using Points3 = Points<double, 3>;
using Flags = Eigen::ArrayX<bool>;

/// For each vertex, the simplices that use it.
class Incidence {
 public:
  Incidence() = default;

  template <int Corners>
  Incidence(const Simplices<Corners>& simplices, Index vertex_count)
      : begin_(Eigen::VectorXi::Zero(vertex_count + 1)), items_(static_cast<std::size_t>(simplices.size())) {
    for (const int vertex : simplices.reshaped()) {
      ++begin_(vertex);
    }
    std::partial_sum(begin_.begin(), begin_.end(), begin_.begin());
    for (auto simplex = static_cast<int>(simplices.rows()) - 1; simplex >= 0; --simplex) {
      for (const int vertex : simplices.row(simplex)) {
        at(items_, --begin_(vertex)) = simplex;
      }
    }
  }

  [[nodiscard]] std::span<const int> operator()(int vertex) const {
    return {items_.begin() + begin_(vertex), items_.begin() + begin_(vertex + 1)};
  }

 private:
  Eigen::VectorXi begin_;
  Indices items_;
};

/// How a triangle mesh hangs together. It may be open, in several pieces, or not a manifold.
struct Connectivity {
  Connectivity(const Simplices<3>& triangles, Index vertices);

  /// The other end of an edge.
  [[nodiscard]] int across(int edge, int vertex) const { return edges(edge, 0) + edges(edge, 1) - vertex; }

  Index vertex_count;
  Simplices<3> faces;
  Simplices<2> edges;       ///< Lower vertex first.
  Simplices<3> face_edges;  ///< The edge from each corner to the next.
  Incidence edges_at;
  Incidence faces_at;
  Indices order;        ///< All vertices, in an order that keeps Cholesky factors sparse on any subset of them.
  Indices seeds;        ///< One vertex of each piece.
  bool closed = false;  ///< Whether it encloses a volume.

 private:
  [[nodiscard]] static Indices elimination_order(const Simplices<2>& edges, Index vertices);
};

}  // namespace supple::detail::deformer

#ifndef SUPPLE_COMPILED
#include "supple/deformer/connectivity.ipp"
#endif
