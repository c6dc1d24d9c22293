#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/io/binary.hpp"
#include "supple/io/gltf_material.hpp"
#include "supple/io/write.hpp"

namespace supple::detail {

/// Puts a GLB file together: JSON with lists that refer to each other, and one buffer that holds their data.
class GlbFile {
 public:
  using Json = nlohmann::json;

  // OpenGL's constants, as glTF uses them.
  static constexpr int vertex_array = 34962;
  static constexpr int element_array = 34963;

  /// An appearance's materials in the file, and how many sets of texture coordinates they need.
  struct Materials {
    std::size_t first = 0;
    std::size_t texture_sets = 0;
  };

  GlbFile(std::filesystem::path path, double frames_per_second)
      : path_(std::move(path)), frames_per_second_(frames_per_second) {
    require_positive(frames_per_second, "the number of frames a second");
  }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  /// Appends to one of the file's lists, and returns the index.
  std::size_t add(const char* list, Json entry) {
    json_[list].push_back(std::move(entry));
    return json_[list].size() - 1;
  }

  [[nodiscard]] Json& node(std::size_t index) { return json_["nodes"][index]; }
  void add_to_scene(std::size_t index) { json_["scenes"][0]["nodes"].push_back(index); }

  /// `Number` is float, or an unsigned integer of two or four bytes.
  template <class Number>
  std::size_t add_accessor(std::span<const Number> values, std::size_t width, int target = 0) {
    constexpr int integer_type = sizeof(Number) == 2 ? 5123 : 5125;
    std::string bytes;
    append_binary(bytes, values);
    const std::string type = width == 16 ? "MAT4" : "VEC" + std::to_string(width);
    return add("accessors", {{"bufferView", add_view(bytes, target)},
                             {"componentType", Real<Number> ? 5126 : integer_type},
                             {"count", values.size() / width},
                             {"type", width == 1 ? "SCALAR" : type}});
  }

  /// With the bounds that positions must have.
  std::size_t add_points(const Points<float, 3>& points) {
    require_writable(path_, points.allFinite(), "a vertex is not finite");
    const std::size_t index = add_accessor(entries_of(points), 3, vertex_array);
    const Box<float, 3> box = bounding_box(points);
    json_["accessors"][index]["min"] = {box.min().x(), box.min().y(), box.min().z()};
    json_["accessors"][index]["max"] = {box.max().x(), box.max().y(), box.max().z()};
    return index;
  }

  /// Animates a node's property, with as many `values` for each of the frames.
  void add_channel(std::size_t index, std::string_view property, std::size_t frames, std::span<const float> values) {
    const auto [clock, is_new] = clocks_.try_emplace(frames);
    if (is_new) {
      std::vector<float> times(frames);
      for (std::size_t frame = 0; frame < frames; ++frame) {
        times[frame] = static_cast<float>(static_cast<double>(frame) / frames_per_second_);
      }
      clock->second = add_accessor<float>(times, 1);
      json_["accessors"][clock->second].update({{"min", {times.front()}}, {"max", {times.back()}}});
    }
    const std::size_t output = add_accessor(values, property == "weights" ? 1 : values.size() / frames);
    Json& animation = json_["animations"][0];
    animation["channels"].push_back(
        {{"sampler", animation["samplers"].size()}, {"target", {{"node", index}, {"path", property}}}});
    animation["samplers"].push_back({{"input", clock->second}, {"output", output}});
  }

  /// Adds an appearance's images, textures and materials, unless it has been added before.
  Materials add_materials(const Appearance& appearance) {
    const auto [entry, is_new] = materials_.try_emplace(&appearance, Materials{size_of("materials")});
    const std::size_t first_texture = size_of("textures");
    if (is_new) {
      add_textures(appearance);
      for (const SurfaceMaterial& material : appearance.materials) {
        add_material(material, first_texture, entry->second.texture_sets);
      }
    }
    return entry->second;
  }

  /// The matte material of the parts that have none. Under the vertices' own colours it is white.
  std::size_t plain_material(bool white) {
    const auto [entry, is_new] = plain_materials_.try_emplace(white, size_of("materials"));
    if (std::size_t sets = 0; is_new) {
      add_material(white ? SurfaceMaterial{"painted", {1, 1, 1, 1}} : SurfaceMaterial{"matte"}, 0, sets);
    }
    return entry->second;
  }

  void write() {
    buffer_.append((4 - buffer_.size() % 4) % 4, '\0');
    json_["buffers"] = Json::array({{{"byteLength", buffer_.size()}}});
    std::string text = json_.dump();
    text.append((4 - text.size() % 4) % 4, ' ');
    const std::uint64_t size = std::uint64_t{28} + text.size() + buffer_.size();
    require_writable(path_, size >> 32U == 0, "it would exceed GLB's limit of 4 GiB");
    std::string bytes = "glTF";
    append_binary(bytes, std::uint32_t{2});
    append_binary(bytes, static_cast<std::uint32_t>(size));
    append_binary(bytes, static_cast<std::uint32_t>(text.size()));
    bytes += "JSON" + text;
    append_binary(bytes, static_cast<std::uint32_t>(buffer_.size()));
    write_file(path_, bytes.append("BIN\0", 4).append(buffer_));
  }

 private:
  [[nodiscard]] std::size_t size_of(const char* list) const { return list_member(json_, list).size(); }

  void note_extension(const std::string& name, const char* list = "extensionsUsed") {
    if (Json& names = json_[list]; std::find(names.begin(), names.end(), Json(name)) == names.end()) {
      names.push_back(name);
    }
  }

  std::size_t add_view(std::string_view bytes, int target = 0) {
    buffer_.append((4 - buffer_.size() % 4) % 4, '\0');
    Json view{{"buffer", 0}, {"byteOffset", buffer_.size()}, {"byteLength", bytes.size()}};
    if (target != 0) {
      view["target"] = target;
    }
    buffer_ += bytes;
    return add("bufferViews", std::move(view));
  }

  void add_textures(const Appearance& appearance) {
    const std::size_t first_image = size_of("images");
    for (const SurfaceImage& image : appearance.images) {
      add("images", {{"name", printable(image.name)},
                     {"mimeType", printable(image.media_type)},
                     {"bufferView", add_view(image.bytes)}});
    }
    for (const SurfaceTexture& texture : appearance.textures) {
      Json sampler{{"wrapS", texture.wrap[0]},
                   {"wrapT", texture.wrap[1]},
                   {"magFilter", texture.filter[0]},
                   {"minFilter", texture.filter[1]}};
      filter_members(sampler, [](const std::string& /*key*/, const Json& value, const std::string& /*parent*/) {
        return value != 0;
      });
      Json json{{"source", first_image + static_cast<std::size_t>(texture.image)}};
      if (const std::string& type = at(appearance.images, texture.image).media_type;
          type == "image/webp" || type == "image/ktx2") {
        const std::string extension = type == "image/webp" ? "EXT_texture_webp" : "KHR_texture_basisu";
        json = {{"extensions", {{extension, json}}}};
        note_extension(extension);
        note_extension(extension, "extensionsRequired");
      }
      json["sampler"] = add("samplers", std::move(sampler));
      add("textures", std::move(json));
    }
  }

  void add_material(const SurfaceMaterial& material, std::size_t first_texture, std::size_t& texture_sets) {
    Json json = Json::parse(material.gltf, nullptr, false);
    require_writable(path_, json.is_object(), "the material ", excerpt(material.name), " is not a JSON object");
    json["name"] = printable(material.name);
    Json& base = json["pbrMetallicRoughness"];
    base = base.is_object() ? base : Json::object();
    base["baseColorFactor"] = material.colour;
    Json& texture = base["baseColorTexture"];
    texture = texture.is_object() ? texture : Json::object();
    texture["index"] = material.texture;
    filter_members(json, [&](const std::string& key, Json& value, const std::string& parent) {
      if (parent == "extensions") {
        note_extension(key);
      } else if (key.ends_with("Texture")) {
        const int index = whole_member(value, "index");
        const std::size_t number = first_texture + static_cast<std::size_t>(index);
        if (index < 0 || number >= size_of("textures") || texture_set(value) >= max_texture_sets) {
          return false;
        }
        value["index"] = number;
        texture_sets = std::max(texture_sets, static_cast<std::size_t>(texture_set(value)) + 1);
      }
      return true;
    });
    add("materials", std::move(json));
  }

  std::filesystem::path path_;
  double frames_per_second_;
  Json json_{{"asset", {{"version", "2.0"}, {"generator", "supple"}}}, {"scene", 0}};
  std::string buffer_;
  std::map<std::size_t, std::size_t> clocks_;  ///< The accessor of the times, by the number of frames.
  std::map<const Appearance*, Materials> materials_;
  std::map<bool, std::size_t> plain_materials_;
};

}  // namespace supple::detail
