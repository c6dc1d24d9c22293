#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <utility>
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
  Patch(const Surface& whole, Indices kept, std::vector<Cut> border)
      : surface(&whole),
        vertices(std::move(kept)),
        cuts(std::move(border)),
        points(size(), 3),
        normals(size(), 3),
        vertex_nodes(Eigen::VectorXi::Constant(whole.mesh->vertex_count, -1)),
        edge_nodes(Eigen::VectorXi::Constant(whole.mesh->edges.rows(), -1)) {
    int node = 0;
    for (const int vertex : vertices) {
      points.row(node) = whole.point(vertex);
      normals.row(node) = whole.normal(vertex);
      vertex_nodes(vertex) = node++;
    }
    for (const Cut& cut : cuts) {
      const int other = whole.mesh->across(cut.edge, cut.kept);
      points.row(node) = mix(whole.point(cut.kept), whole.point(other), cut.t);
      normals.row(node) = mix(whole.normal(cut.kept), whole.normal(other), cut.t).normalized();
      edge_nodes(cut.edge) = node++;
    }
    Flags seen = Flags::Zero(whole.mesh->faces.rows());
    pieces.reserve(2 * static_cast<std::size_t>(size()));
    for (const int vertex : vertices) {
      for (const int face : whole.mesh->faces_at(vertex)) {
        if (!std::exchange(seen(face), true)) {
          add_piece(face);
        }
      }
    }
  }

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
  [[nodiscard]] Vector3 moments(const Vector<double>& field) const {
    Vector3 sum = Vector3::Zero();
    for (const Piece& piece : pieces) {
      // A quadrilateral counts half for each of its two diagonals, so that nothing depends on how it is numbered.
      for (int first = 0; first < (piece.size == 3 ? 1 : 4); ++first) {
        const auto corner = [&](int k) { return at(piece.corners, (first + k % 3) % piece.size); };
        const double area = (point(corner(1)) - point(corner(0))).cross(point(corner(2)) - point(corner(0))).norm() /
                            (piece.size == 3 ? 2 : 4);
        for (int k = 0; k < 3; ++k) {
          const double middle = (field(corner(k)) + field(corner(k + 1))) / 2;
          sum += area / 3 * Vector3(1, middle, middle * middle);
        }
      }
    }
    return sum;
  }

  const Surface* surface;
  Indices vertices;
  std::vector<Cut> cuts;
  Points3 points;
  Points3 normals;
  Eigen::VectorXi vertex_nodes;  ///< The node of each vertex of the surface, or -1.
  Eigen::VectorXi edge_nodes;    ///< The node of the cut on each edge of the surface, or -1.
  std::vector<Piece> pieces;

 private:
  void add_piece(int face) {
    const Connectivity& mesh = *surface->mesh;
    Piece piece{.face = face};
    double kept = 1;
    double lost = 1;
    for (int k = 0; k < 3; ++k) {
      const int node = vertex_nodes(mesh.faces(face, k));
      if (node >= 0) {
        at(piece.corners, piece.size++) = node;
      }
      if ((node >= 0) != (vertex_nodes(mesh.faces(face, (k + 1) % 3)) >= 0)) {
        const int crossing = edge_nodes(mesh.face_edges(face, k));
        if (crossing < 0) {
          return;
        }
        at(piece.corners, piece.size++) = crossing;
        kept *= cut(crossing).t;
        lost *= 1 - cut(crossing).t;
      }
    }
    piece.share = piece.size == 3 ? kept : 1 - lost;
    pieces.push_back(piece);
  }
};

/// The flagged vertices, in the order that `Diffusion` wants.
[[nodiscard]] inline Indices in_elimination_order(const Connectivity& mesh, const Flags& flags) {
  Indices vertices;
  std::ranges::copy_if(mesh.order, std::back_inserter(vertices), [&](int vertex) { return flags(vertex); });
  return vertices;
}

}  // namespace supple::detail::deformer
