#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "supple/deformer/patch.hpp"

namespace supple::detail::deformer {

SUPPLE_INLINE Patch::Patch(const Surface& whole, Indices kept, std::vector<Cut> border)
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

SUPPLE_INLINE Vector3 Patch::moments(const Vector<double>& field) const {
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

SUPPLE_INLINE void Patch::add_piece(int face) {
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

SUPPLE_INLINE Indices in_elimination_order(const Connectivity& mesh, const Flags& flags) {
  Indices vertices;
  std::ranges::copy_if(mesh.order, std::back_inserter(vertices), [&](int vertex) { return flags(vertex); });
  return vertices;
}

}  // namespace supple::detail::deformer
