#include "support/assets.hpp"

#include <algorithm>
#include <cmath>
#include <iostream>
#include <nlohmann/json.hpp>

#include "supple/io/gltf_material.hpp"
#include "supple/io/read_appearance.hpp"
#include "support/units.hpp"

namespace supple::example {
namespace {

using supple::detail::at;
using supple::detail::member;

/// Numbers the vertices so that those with one source and nearly one normal, which are shaded as one, are equal.
std::vector<int> smoothing_groups(const Appearance& appearance) {
  std::vector<Indices> firsts(appearance.carrier.vertices.rows());
  std::vector<int> groups;
  for (int vertex = 0; vertex < appearance.normals.rows(); ++vertex) {
    Indices& others = at(firsts, at(appearance.sources, vertex));
    const auto alike = std::ranges::find_if(
        others, [&](int other) { return appearance.normals.row(other).dot(appearance.normals.row(vertex)) > 0.99F; });
    groups.push_back(alike == others.end() ? others.emplace_back(vertex) : *alike);
  }
  return groups;
}

/// The map of KHR_texture_transform: it scales, turns and then shifts.
Eigen::Affine2d texture_transform(const nlohmann::json& reference) {
  const nlohmann::json& transform = member(member(reference, "extensions"), "KHR_texture_transform");
  const auto number_or = [](const nlohmann::json& value, double otherwise) {
    return value.is_number() ? value.get<double>() : otherwise;
  };
  const auto pair_or = [&](const char* key, double otherwise) {
    const nlohmann::json& list = supple::detail::list_member(transform, key);
    return list.size() == 2 ? Eigen::Vector2d(number_or(list[0], otherwise), number_or(list[1], otherwise))
                            : Eigen::Vector2d(otherwise, otherwise);
  };
  return Eigen::Translation2d(pair_or("offset", 0)) * Eigen::Rotation2Dd(-number_or(member(transform, "rotation"), 0)) *
         Eigen::Scaling(pair_or("scale", 1));
}

void paint_part(Drawing& drawing, const Appearance& appearance, const SurfacePart& part,
                const std::vector<int>& groups) {
  const SurfaceMaterial plain = appearance.colours.rows() > 0 ? SurfaceMaterial{"", {1, 1, 1, 1}} : SurfaceMaterial{};
  const SurfaceMaterial& material = part.material < 0 ? plain : at(appearance.materials, part.material);
  const auto json = nlohmann::json::parse(material.gltf, nullptr, false);
  const nlohmann::json& reference = member(member(json, "pbrMetallicRoughness"), "baseColorTexture");
  const int set = supple::detail::texture_set(reference);
  const bool mapped =
      set < std::ssize(appearance.texture_coordinates) && at(appearance.texture_coordinates, set).rows() > 0;
  const Eigen::Affine2d transform = texture_transform(reference);

  Paint& paint = drawing.paint;
  paint.coats.push_back({.corners = 3 * static_cast<std::size_t>(part.face_count)});
  if (material.texture >= 0) {
    const SurfaceTexture& texture = at(appearance.textures, material.texture);
    const std::string mode = supple::detail::text_member(json, "alphaMode");
    paint.coats.back() = {paint.coats.back().corners, texture.image, texture.wrap, mode == "MASK" || mode == "BLEND"};
  }
  for (Index k = 3 * part.first_face; k < 3 * (part.first_face + part.face_count); ++k) {
    const int vertex = appearance.mesh.faces(k / 3, k % 3);
    drawing.faces.push_back(at(appearance.sources, vertex));
    const Eigen::Vector2d place =
        transform * (mapped ? Eigen::Vector2d(at(appearance.texture_coordinates, set).row(vertex).cast<double>())
                            : Eigen::Vector2d(0, 0));
    paint.values.insert(paint.values.end(), place.begin(), place.end());
    for (Index channel = 0; channel < 3; ++channel) {
      paint.values.push_back(at(material.colour, channel) *
                             (appearance.colours.rows() > 0 ? appearance.colours(vertex, channel) : 1));
    }
    if (!groups.empty()) {
      paint.groups.push_back(at(groups, vertex));
    }
  }
}

}  // namespace

Looks read_looks(const std::filesystem::path& path, const MeshFile& file, std::vector<std::string>& warnings) {
  Looks looks = std::make_shared<const Appearance>(read_appearance(path, file));
  warnings.insert(warnings.end(), looks->warnings.begin(), looks->warnings.end());
  return looks;
}

bool is_painted(const Looks& looks) { return looks && (!looks->materials.empty() || looks->colours.rows() > 0); }

Drawing painted(Drawing drawing, const Looks& looks) {
  if (is_painted(looks)) {
    drawing.faces.clear();
    const std::vector<int> groups = smoothing_groups(*looks);
    for (const SurfacePart& part : looks->parts) {
      paint_part(drawing, *looks, part, groups);
    }
    for (const SurfaceImage& image : looks->images) {
      drawing.paint.images.emplace_back(looks, &image.bytes);
    }
  }
  return drawing;
}

void print_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) {
    std::cerr << "warning: " << printable(warning) << '\n';
  }
}

void hint_at_units(const Units& units, double longest_side, double young, double density,
                   std::vector<std::string>& warnings) {
  const double strain = density * 9.81 * longest_side / young;
  if (!units.stated && longest_side > 5 && strain > 0.01) {
    warnings.push_back("the body is " + number(longest_side) + " long, which is taken as metres: if its file is in " +
                       "other units, give --units mm, cm or in");
  } else if (strain > 2) {
    warnings.push_back("a body " + number(longest_side, "m") + " long could not bear its weight at a modulus of " +
                       number(young, "Pa") +
                       ": --young is in Pa, not kPa or MPa, and --units says what the file is in");
  } else if (longest_side < 5e-4) {
    warnings.push_back("the body is only " + number(longest_side, "m") + " long: is --units right?");
  }
}

}  // namespace supple::example
