#pragma once

#include "supple/core/hide_macros.inc"

#include <vector>

#include "supple/core/error.hpp"
#include "supple/deformer/options.hpp"

namespace supple {

/// A working region for each bone: the vertices that it has a weight above `least` in. `weights` has a row for each
/// vertex and a column for each bone. Where two bones blend, their regions share vertices and form a joint.
template <class Weights>
[[nodiscard]] std::vector<Indices> regions_from_skin_weights(const Eigen::EigenBase<Weights>& weights,
                                                             double least = 1e-3) {
  std::vector<Indices> regions(static_cast<std::size_t>(weights.cols()));
  for (int vertex = 0; vertex < weights.rows(); ++vertex) {
    for (Index bone = 0; bone < weights.cols(); ++bone) {
      if (static_cast<double>(weights.derived().coeff(vertex, bone)) > least) {
        detail::at(regions, bone).push_back(vertex);
      }
    }
  }
  return regions;
}

/// The direction in which the flesh of the bone from `start` to `joint` presses on that of the bone from `joint` to
/// `end`: across their bisector, in their plane (Brunel 2021, section 6.1.2). The thesis adds the bones without
/// normalising them, which is right only if they are equally long.
[[nodiscard]] Vector<double, 3> fold_direction(const Vector<double, 3>& start, const Vector<double, 3>& joint,
                                               const Vector<double, 3>& end);

/// Directs every joint of a skinned object whose regions come from `regions_from_skin_weights`. Bone k runs from row k
/// of `heads` to row k of `tails` in this frame, and `parents` has the bone that it hangs from, or -1. A bone without
/// length makes no joint.
[[nodiscard]] std::vector<PairOptions> joint_directions(int object, const Indices& parents,
                                                        const Points<double, 3>& heads, const Points<double, 3>& tails);

}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/deformer/joint.ipp"
#endif

#include "supple/core/restore_macros.inc"
