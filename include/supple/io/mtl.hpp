#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "supple/io/gltf_material.hpp"
#include "supple/io/scanner.hpp"

namespace supple::detail {

/// Adds images from side files to an appearance, each once.
class TextureFiles {
 public:
  explicit TextureFiles(Appearance& appearance) : appearance_(&appearance) {}

  /// The number of a new texture for the image that `owner` calls `name`; or -1, with a warning. Exporters write the
  /// paths of their own machines, so the file's bare name is tried too.
  int add(const FileSource& owner, std::string_view name, bool clamped = false) {
    const auto [entry, is_new] = images_.try_emplace({owner.name(), std::string(name)}, -1);
    for (const std::string_view path : {name.substr(name.find_last_of("/\\") + 1), name}) {
      try {
        if (is_new && entry->second < 0 && (path == name || !is_beside(owner, name))) {
          entry->second = add_image(*appearance_, checked_image(path, owner.side_file(path).read()));
        }
      } catch (const Error& error) {
        if (path == name) {
          warn(*appearance_, std::string("passed over a texture: ") + error.what());
        }
      }
    }
    if (entry->second < 0) {
      return -1;
    }
    constexpr int clamp_to_edge = 33071;
    appearance_->textures.push_back(clamped ? SurfaceTexture{entry->second, {clamp_to_edge, clamp_to_edge}}
                                            : SurfaceTexture{entry->second});
    return static_cast<int>(appearance_->textures.size()) - 1;
  }

 private:
  [[nodiscard]] static bool is_beside(const FileSource& owner, std::string_view name) {
    try {
      return owner.find_side_file(name).has_value();
    } catch (const Error&) {
      return false;
    }
  }

  Appearance* appearance_;
  std::map<std::pair<std::string, std::string>, int> images_;
};

/// Wavefront's MTL, as glTF materials. Phong's parameters are taken as Blender takes them: a colour's map replaces the
/// colour, and the roughness is 1 - sqrt(Ns / 1000).
class MtlReader {
 public:
  /// Only the materials that `wanted` names are read. It gets the appearance's number of each.
  MtlReader(Appearance& appearance, std::map<std::string, int>& wanted)
      : appearance_(&appearance), wanted_(&wanted), textures_(appearance) {}

  void read(const FileSource& source) {
    const std::string text = decode_text(source.read());
    Scanner in(text, source.name(), {.lines = true});
    while (in.begin_line()) {
      if (!in.accept("newmtl")) {
        in.line();
      } else if (const auto entry = wanted_->find(std::string(in.line()));
                 entry != wanted_->end() && entry->second < 0) {
        appearance_->materials.push_back(read_material(in, source, entry->first));
        entry->second = static_cast<int>(appearance_->materials.size()) - 1;
      }
    }
  }

 private:
  using Json = nlohmann::json;

  static double read_share(Scanner& in) { return std::clamp(in.real("a number"), 0.0, 1.0); }

  /// One number stands for grey.
  static std::array<double, 3> read_colour(Scanner& in) {
    const double red = read_share(in);
    const double green = in.has_word() ? read_share(in) : red;
    return {red, green, in.has_word() ? read_share(in) : green};
  }

  /// The options and the file of a map, as a reference to a texture. Null if there is no image.
  Json read_map(Scanner& in, const FileSource& source) {
    std::array<double, 2> scale{1, 1};
    std::array<double, 2> offset{0, 0};
    bool clamped = false;
    const auto has_number = [&] {
      return in.words_in_line() > 1 && in.peek().find_first_not_of("+-.,0123456789eE") == std::string::npos;
    };
    while (in.peek().starts_with('-') && in.words_in_line() > 2) {
      const std::string option = to_lower(in.word("an option"));
      if (!has_number()) {
        clamped = (same_word(in.word("an option's value"), "on") && option == "-clamp") || clamped;
      }
      for (std::size_t k = 0; k < 3 && has_number(); ++k) {
        if (const double value = in.real("a number"); k < 2 && (option == "-s" || option == "-o")) {
          (option == "-s" ? scale : offset).at(k) = value;
        }
      }
    }
    const int texture = textures_.add(source, trim(Scanner(in).line(), "\""), clamped);
    if (texture < 0) {
      return {};
    }
    Json reference{{"index", texture}};
    if (scale != std::array{1.0, 1.0} || offset != std::array{0.0, 0.0}) {  // v runs the other way in glTF.
      reference["extensions"]["KHR_texture_transform"] = {{"scale", scale},
                                                          {"offset", {offset[0], 1 - scale[1] - offset[1]}}};
    }
    return reference;
  }

  SurfaceMaterial read_material(Scanner& in, const FileSource& source, const std::string& name) {
    Json json{{"name", printable(name)}, {"doubleSided", true}};
    Json base{{"metallicFactor", 0}};
    std::array<double, 3> colour{0.8, 0.8, 0.8};
    std::optional<double> opacity;
    std::optional<double> roughness;
    const std::map<std::string, std::pair<Json*, const char*>> maps{{"map_kd", {&base, "baseColorTexture"}},
                                                                    {"map_ke", {&json, "emissiveTexture"}},
                                                                    {"norm", {&json, "normalTexture"}}};
    for (; in.begin_line() && !same_word(in.peek(), "newmtl"); in.line()) {
      const std::string key = to_lower(in.word("a keyword"));
      try {
        if (key == "kd") {
          colour = read_colour(in);
        } else if (key == "ke") {
          json["emissiveFactor"] = read_colour(in);
        } else if (key == "d" || (key == "tr" && !opacity)) {
          opacity = key == "d" ? read_share(in) : 1 - read_share(in);
        } else if (key == "pr" || (key == "ns" && !roughness)) {
          roughness = key == "pr" ? read_share(in) : 1 - std::sqrt(std::clamp(in.real("a number") / 1000, 0.0, 1.0));
        } else if (key == "pm") {
          base["metallicFactor"] = read_share(in);
        } else if (const auto map = maps.find(key); map != maps.end()) {
          if (Json reference = read_map(in, source); !reference.is_null()) {
            (*map->second.first)[map->second.second] = std::move(reference);
          }
        } else if (key.starts_with("map_") || key == "bump" || key == "disp") {
          warn(*appearance_, "passed over the maps of kind " + excerpt(key) + ", which glTF has no like of");
        }
      } catch (const Error& error) {
        warn(*appearance_, std::string("passed over a line of a material: ") + error.what());
      }
    }
    colour = base.contains("baseColorTexture") ? std::array{1.0, 1.0, 1.0} : colour;
    base["baseColorFactor"] = {colour[0], colour[1], colour[2], opacity.value_or(1)};
    base["roughnessFactor"] = roughness.value_or(0.9);
    json["pbrMetallicRoughness"] = std::move(base);
    json["alphaMode"] = opacity.value_or(1) < 1 ? "BLEND" : "OPAQUE";
    if (json.contains("emissiveTexture")) {
      json["emissiveFactor"] = {1, 1, 1};
    }
    return surface_material(json);
  }

  Appearance* appearance_;
  std::map<std::string, int>* wanted_;
  TextureFiles textures_;
};

}  // namespace supple::detail
