#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "supple/io/bvh.hpp"
#include "supple/io/foreign_formats.hpp"
#include "supple/io/gltf_mesh.hpp"
#include "supple/io/gltf_rig.hpp"
#include "supple/io/read_rig.hpp"

namespace supple::detail {

[[nodiscard]] inline std::string first_word(std::string_view bytes, const FileSource& source) {
  refuse_foreign_content(bytes, source);
  Scanner in(bytes, source.name());
  in.require(in.has_word(), "the file is empty");
  return std::string(in.peek().substr(0, 64));
}

[[nodiscard]] inline RigFile<double> parse_raw_rig(std::string_view bytes, const FileSource& source,
                                                   std::string_view expected) {
  const std::string first = first_word(bytes, source);
  if (!first.starts_with("glTF") && !first.starts_with('{')) {
    refuse_unknown_file(bytes, source, expected);
    fail(source.name(), ":1: expected ", expected, ", but found ", excerpt(first));
  }
#ifdef SUPPLE_WITH_GLTF
  const GltfDocument file(bytes, source);
  return {GltfRigReader(file).read(), !file.model().skins.empty(), {}, {}};
#else
  fail_without_gltf(source);
#endif
}

SUPPLE_INLINE RigFile<double> parse_rig(std::string_view bytes, const FileSource& source,
                                        const RepairOptions& options) {
  RigFile<double> file = parse_raw_rig(bytes, source, "a rig in glTF or GLB");
  try {
    RepairedRig<double> repaired = repair(file.rig, options);
    return {std::move(repaired.rig), file.has_skin, repaired.report, describe(repaired)};
  } catch (const Error& error) {
    fail(source.name(), ": ", error.what());
  }
}

}  // namespace supple::detail

namespace supple {

template <Real T>
SUPPLE_INLINE RigFile<T> read_rig_file(const FileSource& source, const RepairOptions& options) {
  RigFile<double> file = detail::parse_rig(detail::decode_text(source.read()), source, options);
  return {file.rig.cast<T>(), file.has_skin, std::move(file.repair), std::move(file.warnings)};
}

SUPPLE_FOR_SCALARS(FUNCTION, read_rig_file)

template <Real T>
SUPPLE_INLINE Rig<T> read_rig(const FileSource& source) {
  RigFile<T> file = read_rig_file<T>(source);
  detail::require(file.has_skin, source.name(), ": the file has no skin: export the mesh with its armature");
  return std::move(file.rig);
}

SUPPLE_FOR_SCALARS(FUNCTION, read_rig)

SUPPLE_INLINE bool is_bvh(const FileSource& source) {
  const std::string head = detail::decode_text(source.read(4096));
  return detail::Scanner(head, source.name()).accept("HIERARCHY");
}

SUPPLE_INLINE Clip read_clip(const FileSource& source) {
  const std::string bytes = detail::decode_text(source.read());
  if (detail::same_word(detail::first_word(bytes, source), "HIERARCHY")) {
    Clip clip = detail::parse_bvh(bytes, source.name());
    clip.animation.name = detail::printable(detail::name_of(source.path().stem()));
    return clip;
  }
  Rig<double> rig = detail::parse_raw_rig(bytes, source, "a motion in BVH, glTF or GLB").rig;
  detail::require(!rig.animations.empty(), source.name(), ": the file has no animation");
  return {std::move(rig.skeleton), std::move(rig.animations.front())};
}

}  // namespace supple
