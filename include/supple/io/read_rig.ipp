#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

#include "supple/io/bvh.hpp"
#include "supple/io/file.hpp"
#include "supple/io/gltf_mesh.hpp"
#include "supple/io/gltf_rig.hpp"
#include "supple/io/read_rig.hpp"

namespace supple::detail {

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

SUPPLE_INLINE RigFile<double> parse_rig(std::string_view bytes, const std::filesystem::path& path,
                                        const RepairOptions& options) {
  RigFile<double> file = parse_raw_rig(bytes, path, "a rig in glTF or GLB");
  try {
    RepairedRig<double> repaired = repair(file.rig, options);
    return {std::move(repaired.rig), file.has_skin, repaired.report, describe(repaired)};
  } catch (const Error& error) {
    fail(name_of(path), ": ", error.what());
  }
}

}  // namespace supple::detail

namespace supple {

template <Real T>
SUPPLE_INLINE RigFile<T> read_rig_file(const std::filesystem::path& path, const RepairOptions& options) {
  RigFile<double> file = detail::parse_rig(detail::decode_text(detail::read_file(path)), path, options);
  return {file.rig.cast<T>(), file.has_skin, std::move(file.repair), std::move(file.warnings)};
}

SUPPLE_FOR_SCALARS(FUNCTION, read_rig_file)

template <Real T>
SUPPLE_INLINE Rig<T> read_rig(const std::filesystem::path& path) {
  RigFile<T> file = read_rig_file<T>(path);
  detail::require(file.has_skin, detail::name_of(path), ": the file has no skin: export the mesh with its armature");
  return std::move(file.rig);
}

SUPPLE_FOR_SCALARS(FUNCTION, read_rig)

SUPPLE_INLINE bool is_bvh(const std::filesystem::path& path) {
  const std::string head = detail::decode_text(detail::read_file(path, 4096));
  return detail::Scanner(head, detail::name_of(path)).accept("HIERARCHY");
}

SUPPLE_INLINE Clip read_clip(const std::filesystem::path& path) {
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
