#pragma once

#ifdef SUPPLE_WITH_GLTF

#include <tiny_gltf.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <set>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "supple/core/types.hpp"
#include "supple/io/gltf_compression.hpp"
#include "supple/io/gltf_container.hpp"
#include "supple/io/scanner.hpp"

namespace supple::detail {

/// A glTF or GLB file as tinygltf parses it, with its buffers unpacked, and with the checks that tinygltf leaves to its
/// caller: of every index, and of the bounds of accessors.
class GltfDocument {
 public:
  /// `bytes` must outlive it.
  GltfDocument(std::string_view bytes, const FileSource& source) : container_(bytes, source) {
    const std::string version = text_member(member(json(), "asset"), "version");
    require(version.starts_with('2'), "glTF version ", excerpt(version), " is not supported: convert the file to 2.0");
    std::set<std::string> required;
    for (const nlohmann::json& extension : list_member(json(), "extensionsRequired")) {
      check_extension(*required.insert(extension.is_string() ? extension.get<std::string>() : "").first);
    }
    load();
    read_buffers();
    // An extension that is not required has the same data uncompressed beside it.
    for (const std::string& extension : required) {
      if (extension.ends_with("_meshopt_compression")) {
        unpack_views(extension);
      }
    }
    if (required.contains("KHR_draco_mesh_compression")) {
      unpack_primitives();
    }
    order_nodes();
  }

  [[nodiscard]] const GltfContainer& container() const { return container_; }
  [[nodiscard]] const nlohmann::json& json() const { return container_.json(); }
  [[nodiscard]] const tinygltf::Model& model() const { return model_; }

  /// All nodes, parents before their children.
  [[nodiscard]] const Indices& nodes() const { return order_; }
  [[nodiscard]] int parent(int node) const { return at(parents_, node); }
  [[nodiscard]] bool is_in_scene(int node) const { return at(in_scene_, node); }

  template <class... Parts>
  void require(bool holds, const Parts&... parts) const {
    if (!holds) [[unlikely]] {
      fail(container_.source().name(), ": ", parts...);
    }
  }

  /// The entry of one of the model's lists that an index in the file refers to.
  template <class Item>
  [[nodiscard]] const Item& item(const std::vector<Item>& list, int index, std::string_view what) const {
    require(index >= 0 && index < std::ssize(list), "an index is out of range: there is no ", what, ' ', index);
    return at(list, index);
  }

  /// An accessor's finite values, `width` for each element, with its sparse part applied and fractions decoded.
  [[nodiscard]] std::vector<double> values(int index, std::size_t width) const {
    const tinygltf::Accessor& accessor = item(model_.accessors, index, "accessor");
    const std::string what = "accessor " + std::to_string(index);
    const int found = tinygltf::GetNumComponentsInType(static_cast<std::uint32_t>(accessor.type));
    require(std::cmp_equal(found, width), what, " has ", found, " components, but needs ", width);
    const auto unpacked = unpacked_.find(index);
    require(accessor.count <= std::min<std::size_t>(buffer_bytes_, max_count) || unpacked != unpacked_.end(), what,
            " counts ", accessor.count, " elements, more than the file could hold");
    const NumberType type = component_type(accessor.componentType, what);
    std::vector<double> result;
    if (unpacked != unpacked_.end()) {
      result = unpacked->second;
      require(result.size() % width == 0, what, " needs ", width, " components, which its compressed data lacks");
    } else if (accessor.bufferView >= 0) {
      result = read_view(accessor.bufferView, accessor.byteOffset, accessor.count, width, type, what);
    } else {
      result.resize(accessor.count * width);
    }
    if (const auto& sparse = accessor.sparse; sparse.isSparse) {
      const auto count = static_cast<std::size_t>(sparse.count);
      const std::vector<double> places =
          read_view(sparse.indices.bufferView, static_cast<std::size_t>(sparse.indices.byteOffset), count, 1,
                    component_type(sparse.indices.componentType, what), what);
      const std::vector<double> patch = read_view(
          sparse.values.bufferView, static_cast<std::size_t>(sparse.values.byteOffset), count, width, type, what);
      for (std::size_t i = 0; i < patch.size(); ++i) {
        const auto place =
            static_cast<std::size_t>(to_index(places[i / width], result.size() / width, "a sparse element"));
        result[place * width + i % width] = patch[i];
      }
    }
    if (accessor.normalized && type.kind != NumberType::real) {
      const double one =
          std::ldexp(1.0, static_cast<int>(8 * type.size) - (type.kind == NumberType::integer ? 1 : 0)) - 1;
      for (double& value : result) {
        value = std::max(value / one, -1.0);
      }
    }
    return result;
  }

  [[nodiscard]] int to_index(double value, std::size_t count, std::string_view what) const {
    require(value >= 0 && value < static_cast<double>(count), "the index of ", what, " is ", value,
            ", which is out of range: there are ", count);
    return static_cast<int>(value);
  }

  /// The bytes of a buffer view.
  [[nodiscard]] std::string_view view_bytes(int index) const {
    const tinygltf::BufferView& view = item(model_.bufferViews, index, "buffer view");
    return slice(view.buffer, view.byteOffset, view.byteLength, index);
  }

 private:
  /// Accessors of any type are read, and what bears on looks alone is never needed.
  void check_extension(const std::string& extension) const {
    const std::string name = to_lower(extension);
    const bool draco = extension == "KHR_draco_mesh_compression";
    const bool meshopt = extension == "EXT_meshopt_compression" || extension == "KHR_meshopt_compression";
    require((!draco || has_draco) && (!meshopt || has_meshopt), "the file needs the extension ", excerpt(extension),
            ", and this program was built without ", draco ? "Draco" : "meshoptimizer",
            ": install that and build again, or export it without compression");
    require(draco || meshopt || name == "khr_mesh_quantization" || contains(name, "material") ||
                contains(name, "texture") || contains(name, "light") || contains(name, "technique"),
            "the file needs the extension ", excerpt(extension), ", which is not supported: export it without ",
            contains(name, "compression") ? "compression" : "that");
  }

  /// tinygltf is given only the lists that have no URIs, so it opens no file. It refuses indices that have no buffer
  /// view, as sparse and compressed ones may, so such accessors borrow one for the while.
  void load() {
    nlohmann::json lists{{"asset", {{"version", "2.0"}}}};
    for (const char* key : {"accessors", "animations", "bufferViews", "meshes", "nodes", "scenes", "skins"}) {
      lists[key] = list_member(json(), key);
    }
    lists["scene"] = whole_member(json(), "scene", 0);
    const auto borrowed = static_cast<int>(lists["bufferViews"].size());
    lists["bufferViews"].push_back({{"buffer", 0}, {"byteLength", 1}});
    for (nlohmann::json& accessor : lists["accessors"]) {
      require(accessor.is_object(), "an accessor is not a JSON object");
      require(whole_member(accessor, "bufferView") < borrowed, "an index is out of range: there is no buffer view ",
              whole_member(accessor, "bufferView"));
      accessor["bufferView"] = whole_member(accessor, "bufferView", borrowed);
    }
    const std::string text = lists.dump();
    std::string message;
    std::string warnings;
    bool loaded = false;
    try {
      loaded = tinygltf::TinyGLTF().LoadASCIIFromString(&model_, &message, &warnings, text.data(),
                                                        static_cast<unsigned>(text.size()), "");
    } catch (const std::exception&) {
      message = "a value has the wrong type";
    }
    // tinygltf leaves out a primitive that it cannot parse, and still reports success.
    require(loaded && !contains(message, "Primitive"),
            "this is not valid glTF: ", printable(trim(message.substr(0, message.find('\n')), ". ").substr(0, 200)));
    model_.bufferViews.pop_back();
    for (tinygltf::Accessor& accessor : model_.accessors) {
      accessor.bufferView = accessor.bufferView == borrowed ? -1 : accessor.bufferView;
    }
  }

  void read_buffers() {
    for (const nlohmann::json& buffer : list_member(json(), "buffers")) {
      std::string bytes;
      if (const std::string uri = text_member(buffer, "uri"); !uri.empty()) {
        bytes = checked("buffer ", buffers_.size(), [&] { return container_.fetch(uri); });
        require(std::cmp_less_equal(whole_member(buffer, "byteLength", 0), bytes.size()), "buffer ", buffers_.size(),
                " counts ", whole_member(buffer, "byteLength"), " bytes, but has ", bytes.size(), ": it is cut short");
      } else if (buffers_.empty()) {
        bytes = container_.binary_chunk();
      }
      add_buffer(std::move(bytes));
    }
  }

  void add_buffer(std::string bytes) {
    buffer_bytes_ += bytes.size();
    require(buffer_bytes_ <= max_file_size, "the buffers are larger than the limit of ", max_file_size >> 30U, " GiB");
    buffers_.push_back(std::move(bytes));
  }

  /// Calls `work`, and puts the file and the place before any error of its.
  template <class Work>
  // NOLINTNEXTLINE(modernize-use-nodiscard): some work returns nothing
  std::invoke_result_t<Work> checked(std::string_view what, std::size_t index, const Work& work) const {
    try {
      return work();
    } catch (const Error& error) {
      fail(container_.source().name(), ": ", what, index, ": ", error.what());
    }
  }

  [[nodiscard]] std::string_view slice(int buffer, std::size_t offset, std::size_t length, int view) const {
    const std::string_view bytes = item(buffers_, buffer, "buffer");
    require(offset <= bytes.size() && length <= bytes.size() - offset, "buffer view ", view,
            " reaches past the end of its buffer");
    return bytes.substr(offset, length);
  }

  /// Gives each view that meshopt has compressed a buffer of its own.
  void unpack_views(const std::string& extension) {
    for (std::size_t index = 0; index < model_.bufferViews.size(); ++index) {
      const nlohmann::json& settings = member(member(json()["bufferViews"][index], "extensions"), extension);
      if (settings.is_null()) {
        continue;
      }
      const std::string_view packed =
          slice(whole_member(settings, "buffer"), static_cast<std::size_t>(whole_member(settings, "byteOffset", 0)),
                static_cast<std::size_t>(whole_member(settings, "byteLength", 0)), static_cast<int>(index));
      model_.bufferViews[index].buffer = static_cast<int>(buffers_.size());
      model_.bufferViews[index].byteOffset = 0;
      add_buffer(checked("buffer view ", index, [&] { return unpack_meshopt(packed, settings); }));
    }
  }

  void unpack_primitives() {
    const nlohmann::json& meshes = list_member(json(), "meshes");
    for (std::size_t index = 0; index < meshes.size(); ++index) {
      for (const nlohmann::json& primitive : list_member(meshes[index], "primitives")) {
        const nlohmann::json& settings = member(member(primitive, "extensions"), "KHR_draco_mesh_compression");
        if (!settings.is_null()) {
          require(whole_member(primitive, "indices") >= 0, "mesh ", index, " is compressed, but has no indices");
          const std::string_view packed = view_bytes(whole_member(settings, "bufferView"));
          checked("mesh ", index, [&] { unpack_draco(packed, settings, primitive, unpacked_); });
        }
      }
    }
    for (const auto& [accessor, numbers] : unpacked_) {
      buffer_bytes_ += numbers.size();
    }
  }

  void order_nodes() {
    parents_.assign(model_.nodes.size(), -1);
    for (int node = 0; node < std::ssize(parents_); ++node) {
      for (const int child : at(model_.nodes, node).children) {
        require(item(parents_, child, "node") < 0, "node ", child, " has two parents");
        at(parents_, child) = node;
      }
    }
    in_scene_.assign(parents_.size(), model_.scenes.empty());
    if (!model_.scenes.empty()) {
      for (const int root : item(model_.scenes, std::max(model_.defaultScene, 0), "scene").nodes) {
        at(in_scene_, to_index(root, parents_.size(), "a scene's node")) = true;
      }
    }
    Indices stack;
    for (int node = static_cast<int>(parents_.size()) - 1; node >= 0; --node) {
      if (parent(node) < 0) {
        stack.push_back(node);
      }
    }
    while (!stack.empty()) {
      const int node = order_.emplace_back(stack.back());
      stack.pop_back();
      at(in_scene_, node) = is_in_scene(node) || (parent(node) >= 0 && is_in_scene(parent(node)));
      stack.insert(stack.end(), at(model_.nodes, node).children.rbegin(), at(model_.nodes, node).children.rend());
    }
    require(order_.size() == parents_.size(), "the nodes' children make a loop");
  }

  [[nodiscard]] NumberType component_type(int code, const std::string& what) const {
    require(code >= TINYGLTF_COMPONENT_TYPE_BYTE && code <= TINYGLTF_COMPONENT_TYPE_FLOAT, what,
            " has the unknown component type ", code);
    if (code == TINYGLTF_COMPONENT_TYPE_FLOAT) {
      return float32_type;
    }
    const auto size = static_cast<std::size_t>(tinygltf::GetComponentSizeInBytes(static_cast<std::uint32_t>(code)));
    return {code % 2 == 0 ? NumberType::integer : NumberType::natural, size};
  }

  [[nodiscard]] std::vector<double> read_view(int index, std::size_t offset, std::size_t count, std::size_t width,
                                              NumberType type, const std::string& what) const {
    const tinygltf::BufferView& view = item(model_.bufferViews, index, "buffer view");
    const std::string_view bytes = view_bytes(index);
    const std::size_t size = width * type.size;
    const std::size_t stride = std::max(view.byteStride, size);
    const std::size_t room = view.byteLength - std::min(offset, view.byteLength);
    require(count == 0 || (size <= room && count - 1 <= (room - size) / stride), what,
            " reaches past the end of its buffer view");
    std::vector<double> result(count * width);
    for (std::size_t i = 0; i < result.size(); ++i) {
      const std::size_t place = offset + i / width * stride + i % width * type.size;
      result[i] = load_number(&bytes[place], type, std::endian::little);
      require(std::abs(result[i]) <= max_magnitude, what, " has the value ", result[i], " at byte ",
              view.byteOffset + place, " of its buffer, which is not finite or is beyond the limit of 1e30");
    }
    return result;
  }

  GltfContainer container_;
  tinygltf::Model model_;
  std::vector<std::string> buffers_;
  AccessorValues unpacked_;  ///< By Draco.
  std::size_t buffer_bytes_ = 0;
  Indices parents_;
  Indices order_;
  std::vector<bool> in_scene_;
};

}  // namespace supple::detail

#endif
