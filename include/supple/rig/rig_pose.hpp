#pragma once

#include "supple/core/hide_macros.inc"

#include <concepts>
#include <cstddef>
#include <vector>

#include "supple/core/thread_scratch.hpp"
#include "supple/rig/rig.hpp"

namespace supple {

/// What a posture does to a rig. Reused, it does not allocate.
struct RigPose {
  std::vector<Affine> transforms;        ///< Of each joint, from the bind pose.
  std::vector<Matrix<double, 3>> turns;  ///< Of each joint in its parent, from rest.
  std::vector<double> morphs;

  RigPose() = default;

  template <Real T>
  RigPose(const Rig<T>& rig, const Posture& posture) {
    set(rig, posture);
  }

  template <Real T>
  void set(const Rig<T>& rig, const Posture& posture) {
    detail::write_world_transforms(rig.skeleton, posture, transforms);
    detail::require(rig.inverse_binds.size() == transforms.size(), "the rig has ", transforms.size(), " joints, but ",
                    rig.inverse_binds.size(), " inverse bind matrices");
    detail::require(posture.morphs.size() <= rig.morphs.size(), "the posture weighs ", posture.morphs.size(),
                    " morph targets, but the rig has ", rig.morphs.size());
    turns.resize(transforms.size());
    for (int joint = 0; joint < rig.skeleton.size(); ++joint) {
      detail::at(transforms, joint) = detail::at(transforms, joint) * detail::at(rig.inverse_binds, joint);
      detail::at(turns, joint) = detail::joint_turn(rig.skeleton, posture, joint);
    }
    morphs.resize(rig.morphs.size());
    for (std::size_t m = 0; m < morphs.size(); ++m) {
      morphs[m] = detail::morph_weight(rig, posture, m);
    }
  }

  /// A joint's transform without any scale, which takes `anchor` where the whole transform does.
  template <Real T>
  [[nodiscard]] Pose<T, 3> rigid(int joint, const Vector<double, 3>& anchor = Vector<double, 3>::Zero()) const {
    const Affine& transform = detail::at(transforms, joint);
    Pose<double, 3> pose(Eigen::Quaterniond(Matrix<double, 3>(transform.linear().colwise().normalized())).normalized());
    pose.translation() = transform * anchor - pose.linear() * anchor;
    return pose.cast<T>();
  }
};

namespace detail {

/// `skin`, in the caller's own array.
template <Real T>
void write_skin(const Rig<T>& rig, const RigPose& pose, Points<T, 3>& result) {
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

}  // namespace detail

/// Postures at even times.
struct Take {
  std::vector<Posture> postures;
  double frames_per_second = 60;
};

/// A mesh at each frame of a take, from any simulation or capture.
template <Real T>
struct Recording {
  Take take;
  std::vector<Points<T, 3>> frames = {};
};

namespace detail {

template <Real T>
void check(const Recording<T>& recording, Index vertices, Index least_frames) {
  require_positive(recording.take.frames_per_second, "a recording's number of frames a second");
  require(recording.frames.size() == recording.take.postures.size(), "a recording has ", recording.frames.size(),
          " frames, but ", recording.take.postures.size(), " postures");
  require(std::ssize(recording.frames) >= least_frames, "a recording has ", recording.frames.size(),
          " frames, and needs at least ", least_frames);
  for (const Points<T, 3>& frame : recording.frames) {
    require(frame.rows() == vertices, "a recording has another topology: ", frame.rows(), " vertices, and not ",
            vertices);
    require(frame.allFinite(), "a frame of a recording is not finite");
  }
}

}  // namespace detail

/// `frames` postures of an animation, from `start` seconds on.
template <Real T>
[[nodiscard]] Take sample_take(const Rig<T>& rig, const Animation& animation, Index frames,
                               double frames_per_second = 60, double start = 0) {
  detail::require_positive(frames_per_second, "the number of frames a second");
  Take take{{}, frames_per_second};
  for (Index frame = 0; frame < frames; ++frame) {
    take.postures.push_back(
        sample(animation, rest_posture(rig), start + static_cast<double>(frame) / frames_per_second));
  }
  return take;
}

/// Plays a take on any method that follows a rig, from stillness in its first posture, and calls `visit()` at each
/// frame.
template <class Method, std::invocable Visit>
void play(Method& simulator, const Take& take, const Visit& visit) {
  for (const Posture& posture : take.postures) {
    if (&posture == take.postures.data()) {
      simulator.teleport(posture);
    } else {
      simulator.move_to(posture);
      simulator.step(static_cast<typename Method::Scalar>(1 / take.frames_per_second));
    }
    visit();
  }
}

/// The surface at each frame of that.
template <class Method>
[[nodiscard]] std::vector<Points<typename Method::Scalar, 3>> play(Method simulator, const Take& take) {
  std::vector<Points<typename Method::Scalar, 3>> frames;
  play(simulator, take, [&] { frames.push_back(simulator.surface().vertices); });
  return frames;
}

}  // namespace supple

#include "supple/core/restore_macros.inc"
