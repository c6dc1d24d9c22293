#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "supple/collider/bone_capsule.hpp"
#include "supple/core/random.hpp"
#include "supple/correction/cloth_nets.hpp"
#include "supple/subspace/chain_layout.hpp"

namespace supple::detail {

/// What the cloth's networks are trained on, all within the garment's frame.
template <Real T>
class ClothSamples {
 public:
  /// A vertex that lies on the body in the ground truth must not go further in: normal . (x - truth) >= -room.
  struct Wall {
    int vertex = 0;
    Vector<T, 3> normal;
    T room = 0;
  };

  /// A frame, and the bones that stand for it.
  struct Sample {
    Index frame = 0;
    Vector<T> input;
    bool embedded = true;
  };

  RowMatrix<T> displacements;  ///< A row for each frame, from the draped garment.
  std::vector<std::vector<Wall>> walls;
  std::vector<Sample> training;
  std::vector<Sample> validation;
  std::vector<Sample> test;

  ClothSamples(RopeChains<T> chains, const SparseRows<T>& embedding, std::vector<BoneCapsule<T>> capsules, T thickness,
               Index frames)
      : displacements(frames, chains.layout().mesh.vertices.size()),
        chains_(std::move(chains)),
        embedding_(embedding),
        capsules_(std::move(capsules)),
        thickness_(thickness) {}

  /// The first so many inputs are the bones', and the others the capsules'.
  [[nodiscard]] Index bone_inputs() const { return chains_.layout().bones.size(); }

  /// Splits a recording by time, 80 / 10 / 10, so that neighbouring frames do not leak. Each frame is a sample with its
  /// embedded bones. One that is not for the test gives `copies` more, whose bones lie on the way to those of `ropes`,
  /// the chains as they were simulated in the same take: the very errors that the networks will meet.
  void add(const Recording<T>& recording, const std::vector<Points<T, 3>>& ropes, int copies, Random random) {
    const Index count = std::ssize(recording.frames);
    for (Index k = 0; k < count; ++k) {
      const RigPose pose(chains_.rig(), at(recording.take.postures, k));
      const Pose<T, 3> frame = chains_.frame(pose);
      for (BoneCapsule<T>& capsule : capsules_) {
        capsule.follow(pose);
      }
      const Points<T, 3>& truth = at(recording.frames, k);
      const Index row = std::ssize(walls);
      Points<T, 3> local;
      carry(frame.inverse(), truth, local);
      local -= chains_.layout().mesh.vertices;
      displacements.row(row) = Vector<T>::Map(local.data(), local.size());
      walls.push_back(find_walls(frame, truth, random));

      const Index tenth = 10 * k / count;
      const Points<T, 3> embedded = embedding_ * truth;
      for (int copy = 0; copy <= (tenth < 9 ? copies : 0); ++copy) {
        const T share = copy < 2 ? static_cast<T>(copy) : static_cast<T>(random.uniform(0.2, 1.3));
        Sample sample{row, {}, copy == 0};
        describe_bones(chains_, frame, Points<T, 3>(embedded + share * (at(ropes, k) - embedded)),
                       std::span(std::as_const(capsules_)), sample.input);
        (tenth < 8 ? training : held_out(tenth)).push_back(std::move(sample));
      }
    }
  }

 private:
  [[nodiscard]] std::vector<Sample>& held_out(Index tenth) { return tenth == 8 ? validation : test; }

  /// A random few, since the loss reads them at every pass.
  [[nodiscard]] std::vector<Wall> find_walls(const Pose<T, 3>& frame, const Points<T, 3>& truth, Random& random) const {
    std::vector<Wall> found;
    for (const BoneCapsule<T>& capsule : capsules_) {
      const Pose<T, 3> back = capsule.pose().inverse();
      const Matrix<T, 3> turn = frame.linear().transpose() * capsule.pose().linear();
      for (int vertex = 0; vertex < truth.rows(); ++vertex) {
        if (const auto [value, gradient] = capsule.distance(to_tensor<T>(Vector<T, 3>(back * point(truth, vertex))));
            value < 2 * thickness_ && value > thickness_ / 2) {
          found.push_back({vertex, turn * to_matrix(gradient), value - thickness_ / 2});
        }
      }
    }
    random.shuffle(found);
    found.resize(std::min<std::size_t>(found.size(), 64));
    return found;
  }

  RopeChains<T> chains_;
  SparseRows<T> embedding_;
  std::vector<BoneCapsule<T>> capsules_;
  T thickness_;
};

}  // namespace supple::detail
