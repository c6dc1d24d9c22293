#pragma once

#include "supple/core/hide_macros.inc"

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/geometry/repair_rig.hpp"
#include "supple/io/bvh.hpp"
#include "supple/io/file.hpp"
#include "supple/io/gltf_mesh.hpp"
#include "supple/io/gltf_rig.hpp"

namespace supple {

/// What a glTF file holds, checked and repaired.
template <Real T>
struct RigFile {
  Rig<T> rig;
  bool has_skin = false;              ///< Otherwise each mesh is bound rigidly to its node.
  RepairReport repair;                ///< With the maps between the rig's vertices and the file's.
  std::vector<std::string> warnings;  ///< A sentence for everything that was changed.
};

namespace detail {

[[nodiscard]] inline std::string first_word(std::string_view bytes, const std::filesystem::path& path) {
  Scanner in(bytes, name_of(path));
  in.require(in.has_word(), "the file is empty");
  return std::string(in.peek().substr(0, 64));
}

[[nodiscard]] inline RigFile<double> parse_raw_rig(std::string_view bytes, const std::filesystem::path& path,
                                                   std::string_view expected) {
  const std::string first = first_word(bytes, path);
  require(first.starts_with("glTF") || first.starts_with('{'), name_of(path), ":1: expected ", expected, ", but found ",
          excerpt(first));
#ifdef SUPPLE_WITH_GLTF
  const GltfDocument file(bytes, path);
  return {GltfRigReader(file).read(), !file.model().skins.empty(), {}, {}};
#else
  fail_without_gltf(path);
#endif
}

[[nodiscard]] inline RigFile<double> parse_rig(std::string_view bytes, const std::filesystem::path& path,
                                               const RepairOptions& options) {
  RigFile<double> file = parse_raw_rig(bytes, path, "a rig in glTF or GLB");
  try {
    RepairedRig<double> repaired = repair(file.rig, options);
    return {std::move(repaired.rig), file.has_skin, repaired.report, describe(repaired)};
  } catch (const Error& error) {
    fail(name_of(path), ": ", error.what());
  }
}

}  // namespace detail

/// Reads the scene of a glTF or GLB file as one rig: its skins, morph targets and animations.
template <Real T>
[[nodiscard]] RigFile<T> read_rig_file(const std::filesystem::path& path, const RepairOptions& options = {}) {
  RigFile<double> file = detail::parse_rig(detail::decode_text(detail::read_file(path)), path, options);
  return {file.rig.cast<T>(), file.has_skin, std::move(file.repair), std::move(file.warnings)};
}

/// Reads a skinned character, with its seams welded and its weights normalised.
template <Real T>
[[nodiscard]] Rig<T> read_rig(const std::filesystem::path& path) {
  RigFile<T> file = read_rig_file<T>(path);
  detail::require(file.has_skin, detail::name_of(path), ": the file has no skin: export the mesh with its armature");
  return std::move(file.rig);
}

/// Whether a file is a BVH motion, by its content. Only its beginning is read.
[[nodiscard]] inline bool is_bvh(const std::filesystem::path& path) {
  const std::string head = detail::decode_text(detail::read_file(path, 4096));
  return detail::Scanner(head, detail::name_of(path)).accept("HIERARCHY");
}

/// Reads a BVH file, or the first animation of a glTF file. `retarget` puts it on another skeleton.
[[nodiscard]] inline Clip read_clip(const std::filesystem::path& path) {
  const std::string bytes = detail::decode_text(detail::read_file(path));
  if (detail::same_word(detail::first_word(bytes, path), "HIERARCHY")) {
    Clip clip = detail::parse_bvh(bytes, detail::name_of(path));
    clip.animation.name = detail::printable(detail::name_of(path.stem()));
    return clip;
  }
  Rig<double> rig = detail::parse_raw_rig(bytes, path, "a motion in BVH, glTF or GLB").rig;
  detail::require(!rig.animations.empty(), detail::name_of(path), ": the file has no animation");
  return {std::move(rig.skeleton), std::move(rig.animations.front())};
}

}  // namespace supple

#include "supple/core/restore_macros.inc"
