#pragma once

#include "supple/deformer/prepared.hpp"

namespace supple::detail::deformer {

SUPPLE_INLINE Prepared::Prepared(const DeformerObject& object, Index number)
    : mesh(usable_faces(object, number), object.mesh.vertices.rows()),
      uv(object.uv),
      bvh_(object.mesh.vertices, mesh.faces),
      regions(pose(object.mesh.vertices), object.regions) {}

SUPPLE_INLINE Simplices<3> Prepared::usable_faces(const DeformerObject& object, Index number) {
  const auto& [vertices, faces] = object.mesh;
  const auto expect = [&](bool holds, const auto&... what) {
    detail::require(holds, "object ", number, ": ", what...);
  };
  const auto exists = [count = vertices.rows()](int vertex) { return vertex >= 0 && vertex < count; };
  expect(vertices.allFinite(), "a vertex is not finite");
  expect(object.uv.rows() == 0 || object.uv.rows() == vertices.rows(), "there are texture coordinates for ",
         object.uv.rows(), " of ", vertices.rows(), " vertices");
  expect(object.uv.allFinite(), "a texture coordinate is not finite");
  for (std::size_t region = 0; region < object.regions.size(); ++region) {
    expect(std::ranges::all_of(object.regions[region], exists), "region ", region, " names a missing vertex");
  }
  Indices usable;
  for (int face = 0; face < faces.rows(); ++face) {
    expect(std::ranges::all_of(faces.row(face), exists), "face ", face, " names a missing vertex");
    if (faces(face, 0) != faces(face, 1) && faces(face, 1) != faces(face, 2) && faces(face, 2) != faces(face, 0)) {
      usable.push_back(face);
    }
  }
  expect(!usable.empty(), "it has no faces");

  Simplices<3> result = faces(usable, Eigen::indexing::all);
  if (volume(object.mesh) < 0 && Connectivity(result, vertices.rows()).closed) {
    result.col(1).swap(result.col(2));
  }
  return result;
}

}  // namespace supple::detail::deformer
