#pragma once

#include <algorithm>
#include <nlohmann/json.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/io/appearance.hpp"
#include "supple/io/gltf_container.hpp"

// Materials in glTF's JSON, which is how an `Appearance` keeps those of every format.

namespace supple::detail {

/// Calls `keep(key, value, parent_key)` on each member of a JSON object at any depth, and removes those that it
/// refuses.
template <class Keep>
void filter_members(nlohmann::json& root, const Keep& keep) {
  std::vector<std::pair<nlohmann::json*, std::string>> open{{&root, ""}};
  while (!open.empty()) {
    const auto [object, name] = std::move(open.back());
    open.pop_back();
    for (auto entry = object->begin(); object->is_object() && entry != object->end();) {
      if (!keep(entry.key(), entry.value(), name)) {
        entry = object->erase(entry);
        continue;
      }
      if (entry.key() != "extras") {
        open.emplace_back(&entry.value(), entry.key());
      }
      ++entry;
    }
  }
}

/// The most sets of texture coordinates that are kept.
inline constexpr int max_texture_sets = 8;

/// The set of coordinates that a material's reference to a texture uses.
[[nodiscard]] inline int texture_set(const nlohmann::json& reference) {
  return whole_member(member(member(reference, "extensions"), "KHR_texture_transform"), "texCoord",
                      whole_member(reference, "texCoord", 0));
}

/// A material from its JSON, whose textures are already counted as the appearance's.
[[nodiscard]] inline SurfaceMaterial surface_material(const nlohmann::json& json) {
  const nlohmann::json& base = member(json, "pbrMetallicRoughness");
  SurfaceMaterial material{printable(text_member(json, "name")),
                           {1, 1, 1, 1},
                           whole_member(member(base, "baseColorTexture"), "index"),
                           json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)};
  const nlohmann::json& factor = list_member(base, "baseColorFactor");
  for (std::size_t k = 0; k < 4 && k < factor.size(); ++k) {
    material.colour.at(k) = factor[k].is_number() ? std::clamp(factor[k].get<double>(), 0.0, 1.0) : 1;
  }
  return material;
}

/// An image, whose type is told by its first bytes. Throws unless glTF can hold it.
[[nodiscard]] inline SurfaceImage checked_image(std::string_view name, std::string bytes) {
  std::string type;
  if (bytes.starts_with("\x89PNG")) {
    type = "png";
  } else if (bytes.starts_with("\xFF\xD8\xFF")) {
    type = "jpeg";
  } else if (bytes.starts_with("RIFF") && bytes.find("WEBP") == 8) {
    type = "webp";
  } else if (bytes.starts_with("\xABKTX 20")) {
    type = "ktx2";
  }
  require(!type.empty(), "the image ", excerpt(name), " is not PNG, JPEG, WebP or KTX2: convert it to PNG");
  return {printable(name), "image/" + type, std::move(bytes)};
}

/// Adds a warning, unless it is there already or there are many.
inline void warn(Appearance& appearance, std::string warning) {
  if (appearance.warnings.size() < 20 && std::ranges::count(appearance.warnings, warning) == 0) {
    appearance.warnings.push_back(std::move(warning));
  }
}

/// Adds an image, and returns its number.
inline int add_image(Appearance& appearance, SurfaceImage image) {
  std::uintmax_t size = image.bytes.size();
  for (const SurfaceImage& other : appearance.images) {
    size += other.bytes.size();
  }
  require(size >> 32U == 0, "the images are larger than the limit of 4 GiB");
  appearance.images.push_back(std::move(image));
  return static_cast<int>(appearance.images.size()) - 1;
}

}  // namespace supple::detail
