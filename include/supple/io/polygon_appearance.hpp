#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "supple/geometry/adjacency.hpp"
#include "supple/io/mesh_file.hpp"
#include "supple/io/mtl.hpp"

// The appearance of the formats whose polygons share one list of vertices: all but glTF.

namespace supple::detail {

/// Gives each vertex the attributes of its first corner, and appends a copy of it for each other set of them. So the
/// file's vertices keep their numbers. `raw` gets the copies' numbers.
inline void split_seams(RawMesh& raw, Appearance& appearance) {
  const RawLooks& looks = raw.looks;
  const Index own = vertex_count(raw);
  appearance.sources = sequence(own);
  std::vector<std::array<int, 2>> chosen(appearance.sources.size(), {-1, -1});
  // By value, since exporters repeat a normal for every corner.
  std::map<std::pair<int, std::array<float, 5>>, int> copies;
  std::vector<bool> taken(chosen.size());
  for (std::size_t k = 0; k < looks.corners.size(); ++k) {
    int& vertex = raw.polygons[k];
    const auto [place, normal] = looks.corners[k];
    const std::array<float, 2> uv = place < 0 ? std::array<float, 2>{} : at(looks.texture_coordinates, place);
    const std::array<float, 3> n = normal < 0 ? std::array<float, 3>{} : at(looks.normals, normal);
    const auto [entry, is_new] = copies.try_emplace({vertex, {uv[0], uv[1], n[0], n[1], n[2]}}, vertex);
    if (is_new && at(taken, vertex)) {
      entry->second = static_cast<int>(chosen.size());
      appearance.sources.push_back(vertex);
      chosen.emplace_back();
    }
    at(taken, vertex) = true;
    vertex = entry->second;
    at(chosen, vertex) = looks.corners[k];
  }

  const Index count = std::ssize(chosen);
  appearance.mesh.vertices =
      select(Points<double, 3>(Points<double, 3>::Map(raw.coordinates.data(), own, 3)), appearance.sources);
  const auto is_used = [&](std::size_t k) {
    return std::ranges::any_of(chosen, [&](auto pair) { return pair.at(k) >= 0; });
  };
  appearance.texture_coordinates.assign(is_used(0) ? 1 : 0, Points<float, 2>::Zero(count, 2));
  appearance.normals.setZero(is_used(1) ? count : 0, 3);
  appearance.colours.setOnes(looks.colours.empty() ? 0 : count, 4);
  for (Index vertex = 0; vertex < count; ++vertex) {
    const auto [place, normal] = at(chosen, vertex);
    if (place >= 0) {
      const auto [u, v] = at(looks.texture_coordinates, place);
      appearance.texture_coordinates[0].row(vertex) << u, 1 - v;
    }
    if (normal >= 0) {
      appearance.normals.row(vertex) = Vector<float, 3>(at(looks.normals, normal).data());
    }
    for (Index k = 0; k < 4 && at(appearance.sources, vertex) < std::ssize(looks.colours); ++k) {
      // From sRGB (IEC 61966-2-1). Opacity is linear already.
      const float value = std::clamp(at(at(looks.colours, at(appearance.sources, vertex)), k), 0.0F, 1.0F);
      const float linear = value <= 0.04045F ? value / 12.92F : std::pow((value + 0.055F) / 1.055F, 2.4F);
      appearance.colours(vertex, k) = k == 3 ? value : std::min(linear, 1.0F);
    }
  }
}

/// The appearance's material for each of `looks.materials`, or -1.
[[nodiscard]] inline Indices read_materials(const RawLooks& looks, const FileSource& source, Appearance& appearance) {
  Indices numbers;
  if (looks.materials_are_images) {
    TextureFiles files(appearance);
    for (const std::string& name : looks.materials) {
      const int texture = files.add(source, name);
      numbers.push_back(texture < 0 ? -1 : static_cast<int>(appearance.materials.size()));
      appearance.materials.insert(appearance.materials.end(), texture < 0 ? 0 : 1,
                                  {printable(name), {1, 1, 1, 1}, texture});
    }
    return numbers;
  }
  std::map<std::string, int> wanted;
  for (const std::string& name : looks.materials) {
    wanted[name] = -1;
  }
  MtlReader reader(appearance, wanted);
  for (const std::string& line : looks.libraries) {
    try {
      // The format has blanks between several names, but exporters write one name that has blanks.
      if (const auto whole = source.find_side_file(trim(line, "\""))) {
        reader.read(*whole);
        continue;
      }
      for (Scanner names(line, {}); names.has_word();) {
        reader.read(source.side_file(names.word("a name")));
      }
    } catch (const Error& error) {
      warn(appearance, std::string("passed over a library of materials: ") + error.what());
    }
  }
  const bool is_explained = !appearance.warnings.empty() || looks.libraries.empty();
  for (const std::string& name : looks.materials) {
    if (numbers.emplace_back(wanted[name]) < 0 && !is_explained) {
      warn(appearance, "no library has the material " + excerpt(name));
    }
  }
  return numbers;
}

/// Its sources are the file's numbers. Faces are in the file's order within each material.
[[nodiscard]] inline Appearance polygon_appearance(RawMesh raw, const FileSource& source) {
  Appearance appearance;
  split_seams(raw, appearance);
  const Indices numbers = read_materials(raw.looks, source, appearance);
  for (Index polygon = 0; polygon < std::ssize(raw.polygon_tags); ++polygon) {
    const int used = polygon < std::ssize(raw.looks.polygon_materials) ? at(raw.looks.polygon_materials, polygon) : -1;
    at(raw.polygon_tags, polygon) = used >= 0 && used < std::ssize(numbers) ? at(numbers, used) : -1;
  }
  Indices materials;
  const Simplices<3> faces = triangulate_all(raw, appearance.mesh.vertices, materials);
  Indices order = sequence(faces.rows());
  std::ranges::sort(order, {}, [&](int face) { return std::pair{at(materials, face), face}; });
  appearance.mesh.faces.resize(faces.rows(), 3);
  for (Index row = 0; row < faces.rows(); ++row) {
    appearance.mesh.faces.row(row) = faces.row(at(order, row));
    if (const int material = at(materials, at(order, row)); row == 0 || material != appearance.parts.back().material) {
      appearance.parts.push_back({row, 0, 0, appearance.mesh.vertices.rows(), material});
    }
    ++appearance.parts.back().face_count;
  }
  return appearance;
}

}  // namespace supple::detail
