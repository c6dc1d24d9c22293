#pragma once

#include <vector>

#include "supple/rig/rig_pose.hpp"

namespace supple::detail {

template <Real T>
SUPPLE_INLINE void write_skin(const Rig<T>& rig, const RigPose& pose, Points<T, 3>& result) {
  thread_local decltype(auto) scratch = thread_scratch<std::vector<Matrix<T, 4>>>();
  std::vector<Matrix<T, 4>>& matrices = scratch;
  matrices.clear();
  for (const Affine& transform : pose.transforms) {
    matrices.push_back(transform.matrix().cast<T>());
  }
  result = rig.vertices;
  for (std::size_t m = 0; m < rig.morphs.size(); ++m) {
    const MorphTarget<T>& morph = rig.morphs[m];
    for (Index i = 0; pose.morphs[m] != 0 && i < morph.offsets.rows(); ++i) {
      add_point(result, at(morph.vertices, i), static_cast<T>(pose.morphs[m]) * point(morph.offsets, i));
    }
  }
  parallel_for(result.rows(), 2048, [&](Index begin, Index end) {
    for (Index vertex = begin; vertex < end; ++vertex) {
      const Vector<T, 3> rest = point(result, vertex);
      Vector<T, 4> moved = Vector<T, 4>::Zero();
      for (typename SkinWeights<T>::InnerIterator weight(rig.weights, vertex); weight; ++weight) {
        const Matrix<T, 4>& matrix = at(matrices, weight.col());
        moved += weight.value() *
                 (matrix.col(0) * rest.x() + matrix.col(1) * rest.y() + matrix.col(2) * rest.z() + matrix.col(3));
      }
      set_point(result, vertex, moved.template head<3>());
    }
  });
}

SUPPLE_FOR_SCALARS(FUNCTION, write_skin)

}  // namespace supple::detail

namespace supple {

template <Real T>
SUPPLE_INLINE Take sample_take(const Rig<T>& rig, const Animation& animation, Index frames, double frames_per_second,
                               double start) {
  detail::require_positive(frames_per_second, "the number of frames a second");
  Take take{{}, frames_per_second};
  for (Index frame = 0; frame < frames; ++frame) {
    take.postures.push_back(
        sample(animation, rest_posture(rig), start + static_cast<double>(frame) / frames_per_second));
  }
  return take;
}

SUPPLE_FOR_SCALARS(FUNCTION, sample_take)

}  // namespace supple
