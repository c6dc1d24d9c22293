#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/io/binary.hpp"
#include "supple/io/write_glb.hpp"

namespace supple {

template <Real T>
SUPPLE_INLINE AnimatedMesh<T>::AnimatedMesh(std::string its_name, SurfaceMesh<T> at_rest,
                                            std::vector<Points<T, 3>> its_frames, std::vector<Pose<T, 3>> its_poses)
    : name(std::move(its_name)), mesh(std::move(at_rest)), frames(std::move(its_frames)), poses(std::move(its_poses)) {}

SUPPLE_FOR_SCALARS(STRUCT, AnimatedMesh)

}  // namespace supple

namespace supple::detail {

/// Puts a GLB file together: JSON that describes accessors, and one buffer that holds them.
class GlbWriter {
 public:
  GlbWriter(std::filesystem::path path, double frames_per_second)
      : path_(std::move(path)), frames_per_second_(frames_per_second) {
    require_positive(frames_per_second, "the number of frames a second");
  }

  template <Real T>
  void add(const AnimatedMesh<T>& object) {
    const SurfaceMesh<float> rest{writable_points<float>(path_, object.mesh.vertices), object.mesh.faces};
    require_writable(path_, rest.faces.rows() > 0, excerpt(object.name), " has no faces");
    require_writable_cells(path_, rest.faces, rest.vertices.rows());
    const Points<float, 3> normals = unit_normals(rest);
    Json primitive{{"attributes", {{"POSITION", add_points(rest.vertices)}, {"NORMAL", add_points(normals)}}},
                   {"indices", add_accessor(entries_of(rest.faces), "SCALAR", 1, element_array)}};
    for (const Points<T, 3>& frame : object.frames) {
      require_writable(path_, frame.rows() == rest.vertices.rows(), "a frame of ", excerpt(object.name), " has ",
                       frame.rows(), " vertices and its mesh ", rest.vertices.rows());
      const SurfaceMesh<float> moved{writable_points<float>(path_, frame), rest.faces};
      primitive["targets"].push_back({{"POSITION", add_points(moved.vertices - rest.vertices)},
                                      {"NORMAL", add_points(unit_normals(moved) - normals)}});
    }
    const std::size_t node = json_["nodes"].size();
    json_["meshes"].push_back({{"name", printable(object.name)}, {"primitives", Json::array({std::move(primitive)})}});
    json_["nodes"].push_back({{"name", printable(object.name)}, {"mesh", node}});
    json_["scenes"][0]["nodes"].push_back(node);

    // Each frame is a morph target, at full weight at its own time alone.
    const auto count = std::ssize(object.frames);
    add_channel(node, "weights", count, entries_of(Matrix<float>(Matrix<float>::Identity(count, count))));
    std::vector<float> translations;
    std::vector<float> rotations;
    for (const Pose<T, 3>& pose : object.poses) {
      const Pose<float, 3>& single = pose.template cast<float>();
      require_writable(path_, single.affine().allFinite(), "a pose is not finite");
      const Eigen::Quaternionf rotation = Eigen::Quaternionf(single.linear()).normalized();
      translations.insert(translations.end(), single.translation().begin(), single.translation().end());
      rotations.insert(rotations.end(), rotation.coeffs().begin(), rotation.coeffs().end());
    }
    add_channel(node, "translation", std::ssize(object.poses), translations);
    add_channel(node, "rotation", std::ssize(object.poses), rotations);
  }

  void write() {
    json_["buffers"] = Json::array({{{"byteLength", buffer_.size()}}});
    std::string text = json_.dump();
    text.append((4 - text.size() % 4) % 4, ' ');
    const std::size_t size = 28 + text.size() + buffer_.size();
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
  using Json = nlohmann::json;

  // OpenGL's constants, as glTF uses them.
  static constexpr int unsigned_int = 5125;
  static constexpr int single_float = 5126;
  static constexpr int vertex_array = 34962;
  static constexpr int element_array = 34963;

  /// glTF allows no zero normal.
  [[nodiscard]] static Points<float, 3> unit_normals(const SurfaceMesh<float>& mesh) {
    Points<float, 3> normals = vertex_normals(mesh);
    for (auto normal : normals.rowwise()) {
      if (!(normal.squaredNorm() > 0.5F)) {
        normal = Vector<float, 3>::UnitY();
      }
    }
    return normals;
  }

  template <class Number>
  std::size_t add_accessor(std::span<const Number> values, std::string_view type, std::size_t width, int target = 0) {
    Json view{{"buffer", 0}, {"byteOffset", buffer_.size()}, {"byteLength", values.size_bytes()}};
    if (target != 0) {
      view["target"] = target;
    }
    append_binary(buffer_, values);
    const std::size_t index = json_["accessors"].size();
    json_["bufferViews"].push_back(std::move(view));
    json_["accessors"].push_back({{"bufferView", index},
                                  {"componentType", Real<Number> ? single_float : unsigned_int},
                                  {"count", values.size() / width},
                                  {"type", type}});
    return index;
  }

  std::size_t add_points(const Points<float, 3>& points) {
    const std::size_t index = add_accessor(entries_of(points), "VEC3", 3, vertex_array);
    const Box<float, 3> box = bounding_box(points);
    json_["accessors"][index]["min"] = {box.min().x(), box.min().y(), box.min().z()};
    json_["accessors"][index]["max"] = {box.max().x(), box.max().y(), box.max().z()};
    return index;
  }

  void add_channel(std::size_t node, std::string_view property, Index frames, std::span<const float> values) {
    if (frames == 0) {
      return;
    }
    std::vector<float> times;
    while (std::ssize(times) < frames) {
      times.push_back(static_cast<float>(static_cast<double>(times.size()) / frames_per_second_));
    }
    const std::size_t input = add_accessor<float>(times, "SCALAR", 1);
    json_["accessors"][input]["min"] = {times.front()};
    json_["accessors"][input]["max"] = {times.back()};
    const std::size_t width = property == "weights" ? 1 : values.size() / times.size();
    const std::size_t output = add_accessor(values, width == 1 ? "SCALAR" : "VEC" + std::to_string(width), width);
    Json& animation = json_["animations"][0];
    animation["channels"].push_back(
        {{"sampler", animation["samplers"].size()}, {"target", {{"node", node}, {"path", property}}}});
    animation["samplers"].push_back({{"input", input}, {"output", output}});
  }

  std::filesystem::path path_;
  double frames_per_second_;
  Json json_{{"asset", {{"version", "2.0"}, {"generator", "supple"}}}, {"scene", 0}};
  std::string buffer_;
};

}  // namespace supple::detail

namespace supple {

template <Real T>
SUPPLE_INLINE void write_glb(const std::filesystem::path& path, const std::vector<AnimatedMesh<T>>& objects,
                             double frames_per_second) {
  detail::require_writable(path, !objects.empty(), "there is no mesh");
  detail::GlbWriter writer(path, frames_per_second);
  for (const AnimatedMesh<T>& object : objects) {
    writer.add(object);
  }
  writer.write();
}

SUPPLE_FOR_SCALARS(FUNCTION, write_glb)

}  // namespace supple
