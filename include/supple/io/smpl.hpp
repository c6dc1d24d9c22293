#pragma once

#include "supple/core/hide_macros.inc"

#include <filesystem>

#include "supple/geometry/refine_rig.hpp"
#include "supple/io/npz.hpp"
#include "supple/rig/parametric_body.hpp"

namespace supple {
namespace detail {

template <Real T>
[[nodiscard]] ParametricBody<T> parse_smpl(const Npz& file);

}  // namespace detail

/// Reads a body from an .npz in SMPL's layout: `v_template`, `f`, `weights`, `kintree_table`, a dense `J_regressor`,
/// `shapedirs`, and `posedirs` if there are any.
template <Real T>
[[nodiscard]] ParametricBody<T> read_smpl(const FileSource& source) {
  return detail::parse_smpl<T>(Npz(source));
}

/// Reads an .npy with a row for each frame, as `smpl_posture` takes it.
[[nodiscard]] Take read_smpl_poses(const FileSource& source, const Skeleton& skeleton, double frames_per_second = 60);

}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/io/smpl.ipp"
#endif

#include "supple/core/restore_macros.inc"
