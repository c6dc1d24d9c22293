#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "supple/io/glb_file.hpp"
#include "supple/io/glb_motion.hpp"
#include "supple/io/write_glb.hpp"

namespace supple {

template <Real T>
SUPPLE_INLINE AnimatedMesh<T>::AnimatedMesh(std::string its_name, SurfaceMesh<T> at_rest,
                                            std::vector<Points<T, 3>> its_frames, std::vector<Pose<T, 3>> its_poses)
    : name(std::move(its_name)), mesh(std::move(at_rest)), frames(std::move(its_frames)), poses(std::move(its_poses)) {}

SUPPLE_FOR_SCALARS(STRUCT, AnimatedMesh)

}  // namespace supple

namespace supple::detail {

/// Adds one object to a GLB file: its mesh, its skin if it has one, and their motion.
class GlbObject {
 public:
  template <Real T>
  GlbObject(GlbFile& file, const AnimatedMesh<T>& object)
      : file_(&file),
        name_(printable(object.name)),
        own_(object.appearance.get()),
        postures_(object.postures),
        tolerance_(object.tolerance) {
    const std::filesystem::path& path = file.path();
    const SurfaceMesh<float> surface{writable_points<float>(path, object.mesh.vertices), object.mesh.faces};
    require_writable(path, surface.faces.rows() > 0, excerpt(name_), " has no faces");
    require_writable_cells(path, surface.faces, surface.vertices.rows());
    require_writable(path, tolerance_ >= 0, "the tolerance of ", excerpt(name_), " is negative, or not a number");
    plain_ = plain_appearance(surface.cast<double>());
    require_writable(path, !looks().parts.empty(), "the appearance of ", excerpt(name_), " has no parts");
    if (object.rig) {
      rig_ = object.rig->template cast<double>();
      require_writable(path, !postures_.empty() && (object.frames.empty() || object.frames.size() == postures_.size()),
                       excerpt(name_), " has ", postures_.size(), " postures for ", object.frames.size(), " frames");
      require_writable(path,
                       rig_->weights.rows() == rig_->vertices.rows() && rig_->weights.cols() == rig_->skeleton.size() &&
                           rig_->skeleton.size() <= 0xFFFF,
                       "the rig of ", excerpt(name_),
                       " needs a weight for each vertex and joint, and under 65,536 joints");
    }
    rest_ = shown(rig_ ? rig_->vertices : plain_.mesh.vertices);
    for (const Points<T, 3>& frame : object.frames) {
      frames_.push_back(shown(frame.template cast<double>()));
    }
    for (std::size_t frame = frames_.size(); rig_ && frame < postures_.size(); ++frame) {
      frames_.push_back(shown(skin(*rig_, postures_[frame])));
    }
    for (const Pose<T, 3>& pose : object.poses) {
      poses_.emplace_back(pose.template cast<double>().matrix());
    }
  }

  void add() && {
    const std::size_t node = file_->add("nodes", {{"name", name_}});
    file_->add_to_scene(node);
    if (rig_) {
      add_skin(*rig_, node);
    } else {
      take_out_rigid_motion();
      add_poses(node);
    }
    const Morphs morphs = find_morphs();
    Json mesh{{"name", name_}, {"primitives", primitives(morphs)}};
    if (!morphs.targets.empty()) {
      file_->add_channel(node, "weights", static_cast<std::size_t>(morphs.weights.cols()), entries_of(morphs.weights));
      if (is_fitted()) {
        mesh["weights"] = std::vector(morphs.weights.data(), morphs.weights.data() + morphs.weights.rows());
      }
    }
    file_->node(node)["mesh"] = file_->add("meshes", std::move(mesh));
  }

 private:
  using Json = nlohmann::json;

  [[nodiscard]] const Appearance& looks() const { return own_ != nullptr ? *own_ : plain_; }
  [[nodiscard]] bool is_fitted() const { return rig_ || tolerance_ > 0; }

  [[nodiscard]] AppearanceFrame shown(const Points<double, 3>& positions) const {
    require_writable(file_->path(), positions.rows() == plain_.mesh.vertices.rows(), "a frame of ", excerpt(name_),
                     " has ", positions.rows(), " vertices and its mesh ", plain_.mesh.vertices.rows());
    Points<float, 3> vertices = writable_points<float>(file_->path(), positions);
    return own_ != nullptr ? follow(*own_, positions)
                           : AppearanceFrame{std::move(vertices), unit_normals({positions, plain_.mesh.faces})};
  }

  /// Rests a node at its first place, and animates it: `wholly`, or only in what changes.
  void animate(std::size_t node, const std::vector<JointTransform>& places, bool wholly) {
    std::map<std::string, std::vector<float>> channels;
    const auto append = [&](const char* property, const auto& values) {
      for (const double value : values) {
        require_writable(file_->path(), std::abs(value) <= max_magnitude, "a pose is not finite");
        channels[property].push_back(static_cast<float>(value));
      }
    };
    Vector<double, 4> last = Vector<double, 4>::UnitW();
    for (const JointTransform& place : places) {
      const Vector<double, 4> turn = place.rotation.normalized().coeffs();
      last = turn.dot(last) < 0 ? Vector<double, 4>(-turn) : turn;  // The short way round, in any viewer.
      append("translation", place.translation);
      append("rotation", last);
      append("scale", place.scale);
    }
    for (const auto& [property, values] : channels) {
      const Index width = std::ssize(values) / std::ssize(places);
      file_->node(node)[property] = std::vector(values.begin(), values.begin() + width);
      if ((wholly && property != "scale") || !std::equal(values.begin() + width, values.end(), values.begin())) {
        file_->add_channel(node, property, places.size(), values);
      }
    }
  }

  void add_poses(std::size_t node) {
    std::vector<JointTransform> places;
    places.reserve(poses_.size());
    for (const Affine& pose : poses_) {
      places.push_back({pose.translation(), Eigen::Quaterniond(pose.linear())});
    }
    animate(node, places, true);
  }

  void take_out_rigid_motion() {
    if (tolerance_ == 0 || frames_.empty() || (!poses_.empty() && poses_.size() != frames_.size())) {
      return;
    }
    const std::vector<Affine> motions = rigid_motions(rest_, frames_);
    poses_.resize(std::max(poses_.size(), motions.size()), Affine::Identity());
    for (std::size_t frame = 0; frame < motions.size(); ++frame) {
      unpose(frames_[frame], rest_, [&](Index /*vertex*/) { return motions[frame]; });
      poses_[frame] = poses_[frame] * motions[frame];
    }
  }

  /// glTF wants one root above all joints, and passes over the place of the skinned mesh's own node.
  void add_skin(const Rig<double>& rig, std::size_t node) {
    const FourWeights& weights = weights_.emplace(rig.weights, looks().sources);
    for (std::size_t frame = 0; frame < frames_.size(); ++frame) {
      const std::vector<Affine> transforms = skinning_transforms(rig, postures_[frame]);
      unpose(frames_[frame], rest_, [&](Index vertex) { return weights.blend(vertex, transforms); });
    }
    const std::size_t root = file_->add("nodes", {{"name", name_ + " skeleton"}});
    file_->add_to_scene(root);
    add_poses(root);
    std::vector<std::size_t> joints;
    std::vector<float> inverse_binds;
    for (const Joint& joint : rig.skeleton.joints) {
      std::vector<JointTransform> places;
      places.reserve(postures_.size());
      for (const Posture& posture : postures_) {
        places.push_back(posture.joints[joints.size()]);
      }
      Matrix<float, 4> inverse_bind = Matrix<float, 4>::Identity();
      inverse_bind.topRows<3>() = rig.inverse_binds[joints.size()].affine().cast<float>();
      require_writable(file_->path(), inverse_bind.allFinite(), "an inverse bind matrix is not finite");
      inverse_binds.insert(inverse_binds.end(), inverse_bind.data(), inverse_bind.data() + 16);
      joints.push_back(file_->add("nodes", {{"name", printable(joint.name)}}));
      file_->node(joint.parent < 0 ? root : at(joints, joint.parent))["children"].push_back(joints.back());
      animate(joints.back(), places, false);
    }
    file_->node(node)["skin"] =
        file_->add("skins", {{"joints", joints},
                             {"skeleton", root},
                             {"inverseBindMatrices", file_->add_accessor<float>(inverse_binds, 16)}});
  }

  [[nodiscard]] Morphs find_morphs() {
    for (AppearanceFrame& frame : frames_) {
      frame = {frame.vertices - rest_.vertices, frame.normals - rest_.normals};
    }
    if (const Index count = std::ssize(frames_); count == 0 || !is_fitted()) {
      return {std::move(frames_), Matrix<float>::Identity(count, count)};
    }
    constexpr double rounding = 1e-5;  // What single precision leaves of a frame that a skin carries whole.
    return principal_morphs(std::move(frames_),
                            std::max(tolerance_, rounding) * bounding_box(rest_.vertices).diagonal().norm());
  }

  /// What a primitive has by its run of vertices alone.
  [[nodiscard]] Json vertex_data(const SurfacePart& part, const Morphs& morphs, std::size_t texture_sets) {
    const auto rows = [&]<int Width>(const Points<float, Width>& all) -> Points<float, Width> {
      return all.rows() == 0 ? all : all.middleRows(part.first_vertex, part.vertex_count);
    };
    const auto add_rows = [&]<int Width>(Json& attributes, const std::string& name, const Points<float, Width>& all) {
      if (all.rows() > 0) {
        attributes[name] = file_->add_accessor(entries_of(rows(all)), Width, GlbFile::vertex_array);
      }
    };
    const auto shape = [&](const AppearanceFrame& frame) {
      Json attributes{{"POSITION", file_->add_points(rows(frame.vertices))}};
      add_rows(attributes, "NORMAL", frame.normals);
      return attributes;
    };
    Json attributes = shape(rest_);
    if (rest_.normals.rows() > 0 && rest_.tangents.rows() > 0 && (rows(rest_.tangents).col(3).array() != 0).all()) {
      add_rows(attributes, "TANGENT", rest_.tangents);
    }
    if (!rows(looks().colours).isOnes(0)) {
      add_rows(attributes, "COLOR_0", looks().colours);
    }
    const std::vector<Points<float, 2>>& sets = looks().texture_coordinates;
    const Points<float, 2> missing = Points<float, 2>::Zero(rest_.vertices.rows(), 2);
    for (std::size_t set = 0; set < std::max(sets.size(), texture_sets); ++set) {
      add_rows(attributes, "TEXCOORD_" + std::to_string(set),
               set < sets.size() && sets[set].rows() > 0 ? sets[set] : missing);
    }
    if (weights_) {
      const auto own = [&]<class Number>(const std::vector<Number>& all) {
        return std::span(all).subspan(4 * static_cast<std::size_t>(part.first_vertex),
                                      4 * static_cast<std::size_t>(part.vertex_count));
      };
      attributes["JOINTS_0"] = file_->add_accessor(own(weights_->joints), 4, GlbFile::vertex_array);
      attributes["WEIGHTS_0"] = file_->add_accessor(own(weights_->weights), 4, GlbFile::vertex_array);
    }
    Json primitive{{"attributes", std::move(attributes)}};
    for (const AppearanceFrame& target : morphs.targets) {
      primitive["targets"].push_back(shape(target));
    }
    return primitive;
  }

  [[nodiscard]] Json primitives(const Morphs& morphs) {
    const GlbFile::Materials materials = own_ != nullptr ? file_->add_materials(*own_) : GlbFile::Materials{};
    std::map<std::pair<Index, Index>, Json> runs;
    Json list = Json::array();
    for (const SurfacePart& part : looks().parts) {
      Json& run = runs[{part.first_vertex, part.vertex_count}];
      if (run.is_null()) {
        run = vertex_data(part, morphs, materials.texture_sets);
      }
      const Simplices<3> faces =
          looks().mesh.faces.middleRows(part.first_face, part.face_count).array() - static_cast<int>(part.first_vertex);
      Json primitive = run;
      primitive["indices"] = file_->add_accessor(entries_of(faces), 1, GlbFile::element_array);
      primitive["material"] = part.material < 0 ? file_->plain_material(run["attributes"].contains("COLOR_0"))
                                                : materials.first + static_cast<std::size_t>(part.material);
      list.push_back(std::move(primitive));
    }
    return list;
  }

  GlbFile* file_;
  std::string name_;
  const Appearance* own_;
  Appearance plain_;  ///< The object's `mesh`.
  std::optional<Rig<double>> rig_;
  std::optional<FourWeights> weights_;
  std::vector<Posture> postures_;
  std::vector<Affine> poses_;
  double tolerance_;
  AppearanceFrame rest_;
  std::vector<AppearanceFrame> frames_;
};

}  // namespace supple::detail

namespace supple {

template <Real T>
SUPPLE_INLINE void write_glb(const std::filesystem::path& path, const std::vector<AnimatedMesh<T>>& objects,
                             double frames_per_second) {
  detail::require_writable(path, !objects.empty(), "there is no mesh");
  detail::GlbFile file(path, frames_per_second);
  for (const AnimatedMesh<T>& object : objects) {
    detail::GlbObject(file, object).add();
  }
  file.write();
}

SUPPLE_FOR_SCALARS(FUNCTION, write_glb)

}  // namespace supple
