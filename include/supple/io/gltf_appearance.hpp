#pragma once

#ifdef SUPPLE_WITH_GLTF

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "supple/geometry/adjacency.hpp"
#include "supple/io/gltf_material.hpp"
#include "supple/io/gltf_mesh.hpp"

namespace supple::detail {

/// Gathers the attributes of a glTF scene's parts, and the materials, textures and images that they use.
class GltfAppearanceReader {
 public:
  explicit GltfAppearanceReader(const GltfDocument& file) : file_(&file) {}

  [[nodiscard]] Appearance read(const std::vector<GltfPart>& parts) && {
    SurfacePart next;
    for (const GltfPart& part : parts) {
      count_ += part.vertices.rows();
      next.face_count += std::ssize(part.corners) / 3;
    }
    result_.mesh = {Points<double, 3>(count_, 3), Simplices<3>(next.face_count, 3)};
    result_.sources = sequence(count_);
    for (const GltfPart& part : parts) {
      next.face_count = std::ssize(part.corners) / 3;
      next.vertex_count = part.vertices.rows();
      result_.mesh.vertices.middleRows(next.first_vertex, next.vertex_count) = part.vertices;
      if (next.face_count > 0) {
        result_.mesh.faces.middleRows(next.first_face, next.face_count) =
            Simplices<3>::Map(part.corners.data(), next.face_count, 3).array() + static_cast<int>(next.first_vertex);
        next.material = material(part.primitive->material);
        result_.parts.push_back(next);
        read_attributes(part, next.first_vertex);
      }
      next.first_face += next.face_count;
      next.first_vertex += next.vertex_count;
    }
    return std::move(result_);
  }

 private:
  /// Fills a part's `rows` of an attribute, if it has that. Those of the parts that lack it are `otherwise`.
  template <int Width, class Convert>
  void read_attribute(const GltfPart& part, Index first, const std::string& name, Points<float, Width>& rows,
                      float otherwise, const Convert& convert) {
    const auto found = part.primitive->attributes.find(name);
    if (found == part.primitive->attributes.end()) {
      return;
    }
    try {
      const bool lacks_alpha =
          name == "COLOR_0" &&
          file_->item(file_->model().accessors, found->second, "accessor").type == TINYGLTF_TYPE_VEC3;
      const Index width = lacks_alpha ? 3 : Width;
      const std::vector<double> values = file_->values(found->second, static_cast<std::size_t>(width));
      require(std::ssize(values) == width * part.vertices.rows(), "it has ", std::ssize(values) / width,
              " entries for ", part.vertices.rows(), " vertices");
      if (rows.rows() == 0) {
        rows.setConstant(count_, Width, otherwise);
      }
      for (Index i = 0; i < part.vertices.rows(); ++i) {
        Vector<double, Width> row = Vector<double, Width>::Ones();
        std::copy_n(values.begin() + i * width, width, row.begin());
        convert(row);
        rows.row(first + i) = row.template cast<float>();
      }
    } catch (const Error& error) {
      warn(result_, "passed over the attribute " + name + ": " + error.what());
    }
  }

  void read_attributes(const GltfPart& part, Index first) {
    const Matrix<double, 3> normal_turn = part.turn.inverse().transpose();
    read_attribute(part, first, "NORMAL", result_.normals, 0,
                   [&](Vector<double, 3>& normal) { normal = (normal_turn * normal).normalized(); });
    read_attribute(part, first, "TANGENT", result_.tangents, 0, [&](Vector<double, 4>& tangent) {
      tangent << (part.turn * tangent.head<3>()).normalized(),
          (tangent(3) < 0) == (part.turn.determinant() < 0) ? 1 : -1;
      if (!tangent.allFinite() || tangent.head<3>().norm() < 0.5) {
        tangent.setZero();
      }
    });
    read_attribute(part, first, "COLOR_0", result_.colours, 1,
                   [](Vector<double, 4>& colour) { colour = colour.cwiseMax(0).cwiseMin(1); });
    std::vector<Points<float, 2>>& sets = result_.texture_coordinates;
    for (int set = 0; set < max_texture_sets; ++set) {
      if (const std::string name = "TEXCOORD_" + std::to_string(set); part.primitive->attributes.contains(name)) {
        sets.resize(std::max(sets.size(), static_cast<std::size_t>(set) + 1));
        read_attribute(part, first, name, at(sets, set), 0, [](Vector<double, 2>& /*place*/) {});
      }
    }
  }

  /// The appearance's number for an entry of one of the file's lists, which `add` makes at its first use; or -1, with a
  /// warning, if that fails.
  template <class Add>
  int number_of(const std::string& noun, int index, const Add& add) {
    const auto [entry, is_new] = numbers_.try_emplace({noun, index}, -1);
    if (is_new && index >= 0) {
      try {
        const nlohmann::json& list = list_member(file_->json(), noun + 's');
        require(std::cmp_less(index, list.size()) && list[static_cast<std::size_t>(index)].is_object(),
                "it is missing");
        entry->second = add(list[static_cast<std::size_t>(index)]);
      } catch (const Error& error) {
        warn(result_, concatenate("passed over ", noun, ' ', index, ": ", error.what()));
      }
    }
    return entry->second;
  }

  int image(int index) {
    return number_of("image", index, [&](const nlohmann::json& json) {
      const std::string uri = text_member(json, "uri");
      const std::string name = uri.empty() || uri.starts_with("data:") ? text_member(json, "name") : uri;
      return add_image(
          result_, checked_image(name, uri.empty() ? std::string(file_->view_bytes(whole_member(json, "bufferView")))
                                                   : file_->container().fetch(uri)));
    });
  }

  int texture(int index) {
    return number_of("texture", index, [&](const nlohmann::json& json) {
      int source = whole_member(json, "source");
      for (const char* extension : {"EXT_texture_webp", "KHR_texture_basisu"}) {
        source = source < 0 ? whole_member(member(member(json, "extensions"), extension), "source") : source;
      }
      require(source >= 0, "it has no image of a known type");
      SurfaceTexture made{image(source)};
      if (made.image < 0) {
        return -1;
      }
      const nlohmann::json& samplers = list_member(file_->json(), "samplers");
      if (const auto place = static_cast<std::size_t>(whole_member(json, "sampler")); place < samplers.size()) {
        const auto choice = [&](const char* key, std::initializer_list<int> allowed) {
          const int value = whole_member(samplers[place], key);
          return std::ranges::count(allowed, value) > 0 ? value : *allowed.begin();
        };
        made.wrap = {choice("wrapS", {10497, 33071, 33648}), choice("wrapT", {10497, 33071, 33648})};
        made.filter = {choice("magFilter", {0, 9728, 9729}),
                       choice("minFilter", {0, 9728, 9729, 9984, 9985, 9986, 9987})};
      }
      result_.textures.push_back(made);
      return static_cast<int>(result_.textures.size()) - 1;
    });
  }

  int material(int index) {
    return number_of("material", index, [&](nlohmann::json json) {
      filter_members(json, [&](const std::string& key, nlohmann::json& value, const std::string& parent) {
        if (parent == "extensions") {  // Others may refer to lists of the file that are not kept.
          const bool known = value.is_object() && (key.starts_with("KHR_materials_") || key == "KHR_texture_transform");
          if (!known) {
            warn(result_, "passed over the extension " + excerpt(key) + " of a material");
          }
          return known;
        }
        if (!key.ends_with("Texture")) {
          return true;
        }
        const int number = texture_set(value) < max_texture_sets ? texture(whole_member(value, "index")) : -1;
        if (number >= 0) {
          value["index"] = number;
        }
        return number >= 0;
      });
      result_.materials.push_back(surface_material(json));
      return static_cast<int>(result_.materials.size()) - 1;
    });
  }

  const GltfDocument* file_;
  Index count_ = 0;  ///< Of the vertices of all parts.
  std::map<std::pair<std::string, int>, int> numbers_;
  Appearance result_;
};

}  // namespace supple::detail

#endif
