#pragma once

#ifdef SUPPLE_WITH_GLTF

#include <tiny_gltf.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "supple/core/types.hpp"
#include "supple/io/file.hpp"
#include "supple/io/scanner.hpp"
#include "supple/io/side_file.hpp"

namespace supple::detail {

/// A glTF or GLB file as tinygltf parses it, with the checks that it leaves to its caller: of every index, of the
/// bounds of accessors, and of where side files lie. Images are never decoded.
class GltfDocument {
 public:
  GltfDocument(std::string_view bytes, std::filesystem::path path) : path_(std::move(path)) {
    const bool binary = bytes.starts_with("glTF");
    require(bytes.size() >> 32U == 0, "the file is larger than glTF's limit of 4 GiB");
    check_nesting(binary ? check_chunks(bytes) : bytes);
    load(bytes, binary);
    require(model_.asset.version.starts_with('2'), "glTF version ", excerpt(model_.asset.version),
            " is not supported: convert the file to 2.0");
    for (const std::string& extension : model_.extensionsRequired) {
      require(can_honour(extension), "the file needs the extension ", excerpt(extension),
              ", which is not supported: export it without ",
              contains(extension, "compression") ? "compression" : "that");
    }
    for (const tinygltf::Buffer& buffer : model_.buffers) {
      buffer_bytes_ += buffer.data.size();
    }
    order_nodes();
  }

  [[nodiscard]] const tinygltf::Model& model() const { return model_; }

  /// All nodes, parents before their children.
  [[nodiscard]] const Indices& nodes() const { return order_; }
  [[nodiscard]] int parent(int node) const { return at(parents_, node); }
  [[nodiscard]] bool is_in_scene(int node) const { return at(in_scene_, node); }

  template <class... Parts>
  void require(bool holds, const Parts&... parts) const {
    if (!holds) [[unlikely]] {
      fail(name_of(path_), ": ", parts...);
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
    require(accessor.count <= std::min<std::size_t>(buffer_bytes_, max_count), what, " counts ", accessor.count,
            " elements, more than the file could hold");
    const NumberType type = component_type(accessor.componentType, what);
    std::vector<double> result = accessor.bufferView < 0 ? std::vector<double>(accessor.count * width)
                                                         : read_view(accessor.bufferView, accessor.byteOffset,
                                                                     accessor.count, width, type, what);
    if (const auto& sparse = accessor.sparse; sparse.isSparse) {
      const auto count = static_cast<std::size_t>(sparse.count);
      const std::vector<double> places =
          read_view(sparse.indices.bufferView, static_cast<std::size_t>(sparse.indices.byteOffset), count, 1,
                    component_type(sparse.indices.componentType, what), what);
      const std::vector<double> patch = read_view(
          sparse.values.bufferView, static_cast<std::size_t>(sparse.values.byteOffset), count, width, type, what);
      for (std::size_t i = 0; i < patch.size(); ++i) {
        const auto place = static_cast<std::size_t>(to_index(places[i / width], accessor.count, "a sparse element"));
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

 private:
  /// Accessors of any type are read, and what bears on looks alone is never needed.
  [[nodiscard]] static bool can_honour(std::string_view extension) {
    const std::string name = to_lower(extension);
    return name == "khr_mesh_quantization" || contains(name, "material") || contains(name, "texture") ||
           contains(name, "light") || contains(name, "technique");
  }

  /// Returns the JSON of a GLB.
  [[nodiscard]] std::string_view check_chunks(std::string_view bytes) const {
    Scanner in(bytes, name_of(path_));
    in.set_binary(std::endian::little);
    in.seek(4);
    in.integer("the version of GLB", 2, 2);
    const std::int64_t length = in.integer("the file's length", uint32_type);
    in.require(std::cmp_less_equal(length, bytes.size()), "the header counts ", length, " bytes, but the file has ",
               bytes.size(), ": it is cut short");
    const auto chunk = [&] {
      const auto size = static_cast<std::size_t>(in.integer("a chunk's length", uint32_type));
      return in.bytes(size + 4, "a chunk").substr(4);
    };
    const std::string_view json = chunk();
    if (std::cmp_less(in.position(), length)) {
      chunk();
    }
    return json;
  }

  /// tinygltf recurses into the JSON, so that depth would overflow the stack.
  void check_nesting(std::string_view json) const {
    std::int64_t depth = 0;
    bool quoted = false;
    for (std::size_t i = 0; i < json.size(); i += quoted && json[i] == '\\' ? 2U : 1U) {
      quoted = quoted != (json[i] == '"');
      depth += !quoted && (json[i] == '[' || json[i] == '{') ? 1 : 0;
      depth -= !quoted && (json[i] == ']' || json[i] == '}') ? 1 : 0;
      require(depth <= 100, "the JSON is nested over 100 deep at its byte ", i);
    }
  }

  static bool read_side_file(std::vector<unsigned char>* bytes, std::string* message, const std::string& name,
                             void* owner) {
    try {
      const auto& path = *static_cast<const std::filesystem::path*>(owner);
      const std::string content = read_file(find_side_file(name, path, path));
      bytes->assign(content.begin(), content.end());
      return true;
    } catch (const Error& error) {
      *message += error.what();
      return false;
    }
  }

  void load(std::string_view bytes, bool binary) {
    tinygltf::TinyGLTF loader;
    tinygltf::FsCallbacks files{};
    files.FileExists = [](const std::string& /*name*/, void* /*owner*/) { return true; };
    files.ExpandFilePath = [](const std::string& name, void* /*owner*/) { return name; };
    files.ReadWholeFile = &read_side_file;
    files.WriteWholeFile = [](std::string* /*message*/, const std::string& /*name*/,
                              const std::vector<unsigned char>& /*bytes*/, void* /*owner*/) { return false; };
    files.user_data = &path_;
    [](auto& callbacks) {  // Newer versions of tinygltf ask for a file's size first.
      if constexpr (requires { callbacks.GetFileSizeInBytes; }) {
        callbacks.GetFileSizeInBytes = [](std::size_t* size, std::string*, const std::string&, void*) {
          *size = 1;
          return true;
        };
      }
    }(files);
    // Newer versions refuse a set of callbacks that lacks one, and would then open any file that the document names.
    [this](auto& target, const auto& callbacks) {
      if constexpr (std::is_void_v<decltype(target.SetFsCallbacks(callbacks))>) {
        target.SetFsCallbacks(callbacks);
      } else {
        this->require(target.SetFsCallbacks(callbacks), "this version of tinygltf refuses the guard on side files");
      }
    }(loader, files);
    loader.SetImageLoader(
        [](tinygltf::Image* /*image*/, int /*index*/, std::string* /*error*/, std::string* /*warning*/, int /*width*/,
           int /*height*/, const unsigned char* /*bytes*/, int /*size*/, void* /*user*/) { return true; },
        nullptr);
    std::string message;
    std::string warnings;
    const auto size = static_cast<unsigned>(bytes.size());
    bool loaded = false;
    try {
      loaded = binary ? loader.LoadBinaryFromMemory(&model_, &message, &warnings,
                                                    reinterpret_cast<const unsigned char*>(bytes.data()), size)
                      : loader.LoadASCIIFromString(&model_, &message, &warnings, bytes.data(), size, "");
    } catch (const std::exception& error) {
      message = error.what();
    }
    // tinygltf leaves out a primitive that it cannot parse, and still reports success.
    std::ranges::replace(message, '\n', ' ');
    require(loaded && !contains(message, "Primitive"),
            "this is not valid glTF: ", printable(trim(message).substr(0, 300)));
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
    const std::vector<unsigned char>& buffer = item(model_.buffers, view.buffer, "buffer").data;
    require(view.byteOffset <= buffer.size() && view.byteLength <= buffer.size() - view.byteOffset, "buffer view ",
            index, " reaches past the end of its buffer");
    const std::size_t size = width * type.size;
    const std::size_t stride = std::max(view.byteStride, size);
    const std::size_t room = view.byteLength - std::min(offset, view.byteLength);
    require(count == 0 || (size <= room && count - 1 <= (room - size) / stride), what,
            " reaches past the end of its buffer view");
    std::vector<double> result(count * width);
    for (std::size_t i = 0; i < result.size(); ++i) {
      const std::size_t place = view.byteOffset + offset + i / width * stride + i % width * type.size;
      result[i] = load_number(reinterpret_cast<const char*>(&buffer[place]), type, std::endian::little);
      require(std::abs(result[i]) <= max_magnitude, what, " has the value ", result[i], " at byte ", place,
              " of its buffer, which is not finite or is beyond the limit of 1e30");
    }
    return result;
  }

  std::filesystem::path path_;
  tinygltf::Model model_;
  std::size_t buffer_bytes_ = 0;
  Indices parents_;
  Indices order_;
  std::vector<bool> in_scene_;
};

}  // namespace supple::detail

#endif
