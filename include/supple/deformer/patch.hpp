#pragma once

#include <array>
#include <span>
#include <vector>

#include "supple/deformer/surface.hpp"

namespace supple::detail::deformer {

/// Where the border of a region crosses an edge.
struct Cut {
  int edge = 0;
  int kept = 0;  ///< The end that is in the region.
  double t = 0;  ///< How much of the edge is, in [0, 1].
};

/// What a region keeps of a face: a triangle or a quadrilateral.
struct Piece {
  int face = 0;
  int size = 0;
  std::array<int, 4> corners{};  ///< Nodes, anticlockwise.
  double share = 1;              ///< Of the face's area.

  [[nodiscard]] std::span<const int> nodes() const { return {corners.data(), static_cast<std::size_t>(size)}; }
};

/// A region of a surface whose border runs through edges, so that it can grow and shrink continuously.
///
/// Fields on it have a row for each node. The nodes are its vertices, and then its cuts.
struct Patch {
  /// A face is left out if one of its edges leaves the region without a cut.
  Patch(const Surface& whole, Indices kept, std::vector<Cut> border);

  [[nodiscard]] Index vertex_count() const { return std::ssize(vertices); }
  [[nodiscard]] Index cut_count() const { return std::ssize(cuts); }
  [[nodiscard]] Index size() const { return vertex_count() + cut_count(); }

  [[nodiscard]] Vector3 point(Index node) const { return points.row(node); }
  [[nodiscard]] Vector3 normal(Index node) const { return normals.row(node); }
  [[nodiscard]] const Cut& cut(Index node) const { return at(cuts, node - vertex_count()); }

  /// The node that one comes to along an edge from a vertex of the patch, or -1.
  [[nodiscard]] int next_node(int edge, int vertex) const {
    const int node = vertex_nodes(surface->mesh->across(edge, vertex));
    return node >= 0 ? node : edge_nodes(edge);
  }

  /// The integrals of 1, f and f^2 for a field f that is linear on the triangles of the pieces. The rule of the edges'
  /// midpoints is exact for them (appendix A).
  [[nodiscard]] Vector3 moments(const Vector<double>& field) const;

  const Surface* surface;
  Indices vertices;
  std::vector<Cut> cuts;
  Points3 points;
  Points3 normals;
  Eigen::VectorXi vertex_nodes;  ///< The node of each vertex of the surface, or -1.
  Eigen::VectorXi edge_nodes;    ///< The node of the cut on each edge of the surface, or -1.
  std::vector<Piece> pieces;

 private:
  void add_piece(int face);
};

/// The flagged vertices, in the order that `Diffusion` wants.
[[nodiscard]] Indices in_elimination_order(const Connectivity& mesh, const Flags& flags);

}  // namespace supple::detail::deformer

#ifndef SUPPLE_COMPILED
#include "supple/deformer/patch.ipp"
#endif
