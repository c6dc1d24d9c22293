#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "supple/io/raw_mesh.hpp"
#include "supple/io/scanner.hpp"

// MuJoCo's older binary .msh: the numbers of vertices, normals, texture coordinates and faces, and then those arrays.

namespace supple::detail {

/// The size that the header calls for, unless the bytes do not begin as such a header does.
[[nodiscard]] inline std::optional<double> mujoco_size(std::string_view bytes) {
  if (bytes.size() < 16) {
    return {};
  }
  std::array<double, 4> counts{};
  for (std::size_t k = 0; k < 4; ++k) {
    counts.at(k) = load_number(&bytes[4 * k], uint32_type, std::endian::little);
  }
  const auto [vertices, normals, places, faces] = counts;
  if (vertices == 0 || (normals != 0 && normals != vertices) || (places != 0 && places != vertices)) {
    return {};
  }
  return 16 + 12 * (vertices + normals + faces) + 8 * places;
}

[[nodiscard]] inline RawMesh parse_mujoco(std::string_view bytes, const std::string& name, bool with_looks = false) {
  Scanner in(bytes, name);
  in.set_binary(std::endian::little);
  RawMesh mesh;
  mesh.format = "MuJoCo";
  const int vertices = in.count("the number of vertices");
  const auto normals = static_cast<std::size_t>(in.count("the number of normals"));
  const auto places = static_cast<std::size_t>(in.count("the number of texture coordinates"));
  const int faces = in.count("the number of faces");
  in.require(faces > 0, "there are no faces, for which MuJoCo takes the convex hull: save that as a mesh");
  for (int i = 0; i < vertices; ++i) {
    read_vertex(in, mesh, 3, float32_type);
  }
  const auto next = [&] { return static_cast<float>(in.real("a normal or a texture coordinate", float32_type)); };
  for (std::size_t i = 0; with_looks && i < normals; ++i) {
    mesh.looks.normals.push_back({next(), next(), next()});
  }
  for (std::size_t i = 0; with_looks && i < places; ++i) {
    mesh.looks.texture_coordinates.push_back({next(), 1 - next()});  // MuJoCo's v runs down.
  }
  in.bytes(with_looks ? 0 : 12 * normals + 8 * places, "the normals and texture coordinates");
  std::array<int, 3> corners{};
  for (int i = 0; i < faces; ++i) {
    for (int& corner : corners) {
      corner = in.integer("an index", 0, vertices - 1);
      if (const auto row = static_cast<std::size_t>(corner); with_looks) {
        mesh.looks.corners.push_back({row < places ? corner : -1, row < normals ? corner : -1});
      }
    }
    add_face(in, mesh, corners);
  }
  in.require(in.rest().empty(), "the header's counts leave ", in.rest().size(), " bytes over");
  return mesh;
}

}  // namespace supple::detail
