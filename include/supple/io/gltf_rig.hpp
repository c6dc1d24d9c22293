#pragma once

#ifdef SUPPLE_WITH_GLTF

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "supple/io/gltf_mesh.hpp"
#include "supple/rig/rig.hpp"

namespace supple::detail {

/// Gathers a glTF scene into one rig, not yet repaired. Its joints are those of the skins, the nodes that carry a mesh
/// without a skin, and all above them; in a file without meshes, every node.
class GltfRigReader {
 public:
  explicit GltfRigReader(const GltfDocument& file)
      : file_(&file), parts_(gltf_parts(file)), world_(gltf_world_transforms(file)) {}

  [[nodiscard]] Rig<double> read() {
    read_skeleton();
    choose_inverse_binds();
    Index vertex_count = 0;
    for (const GltfPart& part : parts_) {
      vertex_count += part.vertices.rows();
    }
    rig_.vertices.resize(vertex_count, 3);
    Indices corners;
    int first = 0;
    for (GltfPart& part : parts_) {
      const Affine to_bind_pose = read_weights(part, first);
      transform_part(*file_, part, to_bind_pose);
      read_morphs(part, first, to_bind_pose.linear());
      rig_.vertices.middleRows(first, part.vertices.rows()) = part.vertices;
      for (const int corner : part.corners) {
        corners.push_back(first + corner);
      }
      first += static_cast<int>(part.vertices.rows());
    }
    rig_.faces = Simplices<3>::Map(corners.data(), std::ssize(corners) / 3, 3);
    rig_.weights.resize(vertex_count, rig_.skeleton.size());
    if (!weights_.empty()) {
      rig_.weights.setFromTriplets(weights_.begin(), weights_.end());
    }
    for (const tinygltf::Animation& animation : model().animations) {
      rig_.animations.push_back({printable(animation.name)});
      for (const tinygltf::AnimationChannel& channel : animation.channels) {
        read_channel(channel, file_->item(animation.samplers, channel.sampler, "sampler"));
      }
    }
    return std::move(rig_);
  }

  /// Once it has been read, they are in the rig's bind pose.
  [[nodiscard]] const std::vector<GltfPart>& parts() const { return parts_; }

 private:
  /// The joints of a skin, as nodes, with the inverse bind matrix of each.
  using Binding = std::vector<std::pair<int, Affine>>;

  [[nodiscard]] const tinygltf::Model& model() const { return file_->model(); }
  [[nodiscard]] int skin_of(const GltfPart& part) const { return at(model().nodes, part.node).skin; }

  [[nodiscard]] Binding read_binding(int index) const {
    const tinygltf::Skin& skin = file_->item(model().skins, index, "skin");
    const bool given = skin.inverseBindMatrices >= 0;
    const std::vector<double> values = given ? file_->values(skin.inverseBindMatrices, 16) : std::vector<double>();
    file_->require(!skin.joints.empty() && (!given || values.size() >= 16 * skin.joints.size()), "skin ", index,
                   " has ", skin.joints.size(), " joints and ", values.size() / 16, " inverse bind matrices");
    Binding binding;
    for (const int node : skin.joints) {
      Affine inverse_bind = Affine::Identity();
      if (given) {
        inverse_bind.affine() = Matrix<double, 4>(&values[16 * binding.size()]).topRows<3>();
      }
      binding.emplace_back(file_->to_index(node, world_.size(), "a skin's joint"), inverse_bind);
    }
    return binding;
  }

  void read_skeleton() {
    std::vector<bool> is_bone(world_.size(), parts_.empty());
    for (const GltfPart& part : parts_) {
      if (skin_of(part) < 0) {
        at(is_bone, part.node) = true;
      } else if (!bindings_.contains(skin_of(part))) {
        for (const auto& [node, inverse_bind] : bindings_[skin_of(part)] = read_binding(skin_of(part))) {
          at(is_bone, node) = true;
        }
      }
    }
    std::vector<bool> needed = is_bone;
    for (Index i = std::ssize(needed) - 1; i >= 0; --i) {
      if (const int node = at(file_->nodes(), i); at(needed, node) && file_->parent(node) >= 0) {
        at(needed, file_->parent(node)) = true;
      }
    }
    joint_of_.assign(world_.size(), -1);
    std::set<std::string> names;  // Maps of joints go by name, so names are made unique.
    for (const int node : file_->nodes()) {
      if (!at(needed, node)) {
        continue;
      }
      std::string name = printable(at(model().nodes, node).name);
      while (name.empty() || !names.insert(name).second) {
        name += '#' + std::to_string(node);
      }
      at(joint_of_, node) = rig_.skeleton.size();
      const int parent = file_->parent(node) < 0 ? -1 : at(joint_of_, file_->parent(node));
      rig_.skeleton.joints.push_back({name, parent, gltf_transform(*file_, node), at(is_bone, node)});
    }
  }

  /// The inverse, or the identity for a transform that flattens space, as one that hides a node does.
  [[nodiscard]] static Affine invert(const Affine& transform) {
    const Affine inverse = transform.inverse();
    return inverse.matrix().allFinite() ? inverse : Affine::Identity();
  }

  /// From the bind pose of a later skin to that of the skins before it, by a joint that they share; failing that, so
  /// that the two agree at rest.
  [[nodiscard]] Affine rebind(const Binding& binding, const std::vector<std::optional<Affine>>& chosen) const {
    for (const auto& [node, inverse_bind] : binding) {
      if (const std::optional<Affine>& earlier = at(chosen, node)) {
        return earlier->matrix() == inverse_bind.matrix() ? Affine::Identity() : invert(*earlier) * inverse_bind;
      }
    }
    return invert(bind_to_world_) * at(world_, binding.front().first) * binding.front().second;
  }

  /// A rig has one inverse bind matrix a joint, and its vertices are in the bind pose of the first skin.
  void choose_inverse_binds() {
    std::vector<std::optional<Affine>> chosen(world_.size());
    for (const auto& [skin, binding] : bindings_) {
      if (rebinds_.empty()) {
        bind_to_world_ = at(world_, binding.front().first) * binding.front().second;
      }
      const Affine change = rebinds_.empty() ? Affine::Identity() : rebind(binding, chosen);
      rebinds_[skin] = change;
      for (const auto& [node, inverse_bind] : binding) {
        at(chosen, node) = at(chosen, node).value_or(inverse_bind * invert(change));
      }
    }
    for (const int node : file_->nodes()) {
      if (at(joint_of_, node) >= 0) {
        rig_.inverse_binds.push_back(at(chosen, node).value_or(invert(at(world_, node)) * bind_to_world_));
      }
    }
  }

  /// Adds a part's weights, and returns what takes its vertices to the rig's bind pose.
  Affine read_weights(const GltfPart& part, int first) {
    const auto count = static_cast<std::size_t>(part.vertices.rows());
    if (skin_of(part) < 0) {
      for (std::size_t i = 0; i < count; ++i) {
        weights_.emplace_back(first + static_cast<int>(i), at(joint_of_, part.node), 1);
      }
      return invert(at(rig_.inverse_binds, at(joint_of_, part.node)));
    }
    const Binding& binding = bindings_.at(skin_of(part));
    const std::map<std::string, int>& attributes = part.primitive->attributes;
    for (int set = 0; attributes.contains("JOINTS_" + std::to_string(set)); ++set) {
      const auto accessor = attributes.find("WEIGHTS_" + std::to_string(set));
      file_->require(accessor != attributes.end(), "a mesh has JOINTS_", set, " but no WEIGHTS_", set);
      const std::vector<double> joints = file_->values(attributes.at("JOINTS_" + std::to_string(set)), 4);
      const std::vector<double> weights = file_->values(accessor->second, 4);
      file_->require(joints.size() == 4 * count && weights.size() == 4 * count, "a mesh has ", count, " vertices, but ",
                     joints.size() / 4, " sets of joints and ", weights.size() / 4, " of weights");
      for (std::size_t i = 0; i < weights.size(); ++i) {
        if (weights[i] != 0) {
          const int node = at(binding, file_->to_index(joints[i], binding.size(), "a vertex's joint")).first;
          weights_.emplace_back(first + static_cast<int>(i / 4), at(joint_of_, node), weights[i]);
        }
      }
    }
    return rebinds_.at(skin_of(part));
  }

  /// All parts of a node share its morph targets.
  void read_morphs(const GltfPart& part, int first, const Matrix<double, 3>& to_bind_pose) {
    const tinygltf::Mesh& mesh = at(model().meshes, at(model().nodes, part.node).mesh);
    auto& [begin, count] = morphs_of_.try_emplace(part.node, rig_.morphs.size(), 0).first->second;
    for (std::size_t k = 0; k < part.primitive->targets.size(); ++k) {
      if (k == count) {
        rig_.morphs.push_back({morph_name(mesh, count++), {}, {}, gltf_morph_weight(*file_, part, k)});
      }
      const std::optional<Points<double, 3>> found = gltf_morph_offsets(*file_, part, k);
      if (!found) {
        continue;
      }
      const Points<double, 3>& offsets = *found;
      MorphTarget<double>& morph = rig_.morphs[begin + k];
      morph.offsets.conservativeResize(morph.offsets.rows() + offsets.rows(), 3);
      for (int i = 0; i < offsets.rows(); ++i) {
        if (!offsets.row(i).isZero(0)) {
          morph.offsets.row(std::ssize(morph.vertices)) = to_bind_pose * Vector<double, 3>(offsets.row(i));
          morph.vertices.push_back(first + i);
        }
      }
      morph.offsets.conservativeResize(std::ssize(morph.vertices), 3);
    }
  }

  /// By convention the names are in the mesh's extras.
  [[nodiscard]] static std::string morph_name(const tinygltf::Mesh& mesh, std::size_t k) {
    if (mesh.extras.Has("targetNames") && k < mesh.extras.Get("targetNames").ArrayLen()) {
      return printable(mesh.extras.Get("targetNames").Get(static_cast<int>(k)).Get<std::string>());
    }
    return printable(mesh.name) + '#' + std::to_string(k);
  }

  /// Adds a channel to the last animation, unless it moves something that is not of the rig.
  void read_channel(const tinygltf::AnimationChannel& channel, const tinygltf::AnimationSampler& sampler) {
    using enum Track::Property;
    using enum Track::Interpolation;
    const std::map<std::string, Track::Property> properties{
        {"translation", translation}, {"rotation", rotation}, {"scale", scale}, {"weights", morph}};
    const std::map<std::string, Track::Interpolation> interpolations{
        {"STEP", step}, {"LINEAR", linear}, {"CUBICSPLINE", cubic}};
    if (channel.target_node < 0 || !properties.contains(channel.target_path)) {
      return;
    }
    file_->require(interpolations.contains(sampler.interpolation), "the interpolation ", excerpt(sampler.interpolation),
                   " is not STEP, LINEAR or CUBICSPLINE");
    Track track{file_->item(joint_of_, channel.target_node, "node"), properties.at(channel.target_path),
                interpolations.at(sampler.interpolation)};
    if (track.property == morph ? !morphs_of_.contains(channel.target_node) : track.target < 0) {
      return;
    }
    const auto [first, count] = track.property == morph
                                    ? morphs_of_.at(channel.target_node)
                                    : std::pair{static_cast<std::size_t>(track.target), std::size_t{1}};
    const auto width = static_cast<std::size_t>(track.width());
    track.times = file_->values(sampler.input, 1);
    file_->require(!track.times.empty() && std::ranges::is_sorted(track.times), "the times in accessor ", sampler.input,
                   " are missing, or do not ascend");
    const std::vector<double> values = file_->values(sampler.output, width);
    const std::size_t size = track.times.size() * width * (track.interpolation == cubic ? 3 : 1);
    file_->require(values.size() == size * count, "accessor ", sampler.output, " has ", values.size(),
                   " values, but its times need ", size * count);
    for (std::size_t k = 0; k < count; ++k) {  // The weights of a node's morph targets are interleaved.
      Track& added = rig_.animations.back().tracks.emplace_back(track);
      added.target = static_cast<int>(first + k);
      for (std::size_t i = k; i < values.size(); i += count) {
        added.values.push_back(values[i]);
      }
    }
  }

  const GltfDocument* file_;
  std::vector<GltfPart> parts_;
  std::vector<Affine> world_;
  Indices joint_of_;                                              ///< For each node, or -1.
  std::map<int, Binding> bindings_;                               ///< By skin.
  std::map<int, Affine> rebinds_;                                 ///< By skin: from its bind pose to the rig's.
  Affine bind_to_world_ = Affine::Identity();                     ///< At rest.
  std::map<int, std::pair<std::size_t, std::size_t>> morphs_of_;  ///< By node: its first morph target, and how many.
  std::vector<Eigen::Triplet<double>> weights_;
  Rig<double> rig_;
};

}  // namespace supple::detail

#endif
