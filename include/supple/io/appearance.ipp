#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "supple/geometry/adjacency.hpp"
#include "supple/io/appearance.hpp"

namespace supple::detail {

/// A face's two edges, and a normal whose length grows as theirs do.
[[nodiscard]] inline Matrix<double, 3> face_frame(const Points<double, 3>& vertices, const Simplices<3>& faces,
                                                  Index face) {
  const Vector<double, 3> first = point(vertices, faces(face, 1)) - point(vertices, faces(face, 0));
  const Vector<double, 3> second = point(vertices, faces(face, 2)) - point(vertices, faces(face, 0));
  const Vector<double, 3> normal = first.cross(second);
  Matrix<double, 3> frame;
  frame << first, second, normal.normalized() * std::sqrt(normal.norm());
  return frame;
}

/// The deformation gradient of a surface at each vertex: its faces' (Sumner and Popovic 2004), averaged by area.
[[nodiscard]] inline std::vector<Matrix<double, 3>> vertex_gradients(const SurfaceMesh<double>& rest,
                                                                     const Points<double, 3>& positions) {
  std::vector<Matrix<double, 3>> gradients(static_cast<std::size_t>(rest.vertices.rows()), Matrix<double, 3>::Zero());
  std::vector<double> areas(gradients.size());
  for (Index face = 0; face < rest.faces.rows(); ++face) {
    const Matrix<double, 3> frame = face_frame(rest.vertices, rest.faces, face);
    const Matrix<double, 3> gradient = face_frame(positions, rest.faces, face) * frame.inverse();
    for (Index k = 0; k < 3 && gradient.allFinite(); ++k) {
      at(gradients, rest.faces(face, k)) += frame.col(2).squaredNorm() * gradient;
      at(areas, rest.faces(face, k)) += frame.col(2).squaredNorm();
    }
  }
  for (std::size_t vertex = 0; vertex < areas.size(); ++vertex) {
    gradients[vertex] = areas[vertex] > 0 ? (gradients[vertex] / areas[vertex]).eval() : Matrix<double, 3>::Identity();
  }
  return gradients;
}

/// A vector at unit length, or `otherwise` if it has no direction.
[[nodiscard]] inline Vector<float, 3> unit_or(const Vector<double, 3>& vector, const Vector<float, 3>& otherwise) {
  return std::isnormal(vector.squaredNorm()) ? Vector<float, 3>(vector.normalized().cast<float>()) : otherwise;
}

SUPPLE_INLINE Points<float, 3> unit_normals(const SurfaceMesh<double>& mesh) {
  const Points<double, 3> found = vertex_normals(mesh);
  Points<float, 3> normals(found.rows(), 3);
  for (Index vertex = 0; vertex < found.rows(); ++vertex) {
    set_point(normals, vertex, unit_or(point(found, vertex), Vector<float, 3>::UnitY()));
  }
  return normals;
}

SUPPLE_INLINE Appearance plain_appearance(const SurfaceMesh<double>& surface) {
  return {.mesh = surface,
          .parts = {{0, surface.faces.rows(), 0, surface.vertices.rows()}},
          .normals = unit_normals(surface),
          .carrier = surface,
          .sources = sequence(surface.vertices.rows())};
}

SUPPLE_INLINE void check_appearance(const Appearance& appearance) {
  const Index count = appearance.mesh.vertices.rows();
  const auto fits = [&](const auto& rows) { return (rows.rows() == 0 || rows.rows() == count) && rows.allFinite(); };
  require(fits(appearance.normals) && fits(appearance.tangents) && fits(appearance.colours) &&
              std::ranges::all_of(appearance.texture_coordinates, fits) && std::ssize(appearance.sources) == count,
          "an appearance needs finite attributes and a source for each of its ", count, " vertices");
  check_vertices(appearance.carrier.vertices, appearance.carrier.faces, "face");
  for (const int source : appearance.sources) {
    require(source >= 0 && source < appearance.carrier.vertices.rows(), "an appearance's carrier has no vertex ",
            source);
  }
  for (const SurfacePart& part : appearance.parts) {
    require(part.first_face >= 0 && part.face_count > 0 &&
                part.first_face + part.face_count <= appearance.mesh.faces.rows() && part.first_vertex >= 0 &&
                part.first_vertex + part.vertex_count <= count && part.material < std::ssize(appearance.materials),
            "a part of an appearance has faces, vertices or a material that do not exist");
    const auto faces = appearance.mesh.faces.middleRows(part.first_face, part.face_count);
    require(faces.minCoeff() >= part.first_vertex && faces.maxCoeff() < part.first_vertex + part.vertex_count,
            "a part of an appearance has a face outside its vertices");
  }
  for (const SurfaceMaterial& material : appearance.materials) {
    require(material.texture < std::ssize(appearance.textures), "an appearance has no texture ", material.texture);
  }
  for (const SurfaceTexture& texture : appearance.textures) {
    require(texture.image >= 0 && texture.image < std::ssize(appearance.images), "an appearance has no image ",
            texture.image);
  }
}

}  // namespace supple::detail

namespace supple {

template <Real T>
SUPPLE_INLINE AppearanceFrame follow(const Appearance& appearance, const Points<T, 3>& positions) {
  using detail::point;
  const SurfaceMesh<double>& carrier = appearance.carrier;
  detail::check_appearance(appearance);
  detail::require(positions.rows() >= carrier.vertices.rows(), "the appearance follows ", carrier.vertices.rows(),
                  " vertices, but was given ", positions.rows());
  const Points<double, 3>& moved = positions.template cast<double>();
  const std::vector<Matrix<double, 3>> gradients = detail::vertex_gradients(carrier, moved);
  AppearanceFrame frame{Points<float, 3>(appearance.mesh.vertices.rows(), 3), appearance.normals, appearance.tangents};
  for (Index vertex = 0; vertex < frame.vertices.rows(); ++vertex) {
    const int source = detail::at(appearance.sources, vertex);
    const Matrix<double, 3>& f = detail::at(gradients, source);
    // Only a vertex that the repair dropped is apart from its source.
    const Vector<double, 3> offset = point(appearance.mesh.vertices, vertex) - point(carrier.vertices, source);
    frame.vertices.row(vertex) = Vector<double, 3>(point(moved, source) + f * offset).cast<float>();
    if (frame.normals.rows() > 0) {  // Nanson's formula: normals go with the cofactors of F.
      const Vector<float, 3> normal = point(frame.normals, vertex);
      Matrix<double, 3> cofactors;
      cofactors << f.col(1).cross(f.col(2)), f.col(2).cross(f.col(0)), f.col(0).cross(f.col(1));
      frame.normals.row(vertex) = detail::unit_or(cofactors * normal.cast<double>(), normal);
    }
    if (frame.tangents.rows() > 0) {
      const Vector<float, 3> tangent = frame.tangents.row(vertex).head<3>();
      frame.tangents.row(vertex).head<3>() = detail::unit_or(f * tangent.cast<double>(), tangent);
    }
  }
  return frame;
}

SUPPLE_FOR_SCALARS(FUNCTION, follow)

}  // namespace supple
