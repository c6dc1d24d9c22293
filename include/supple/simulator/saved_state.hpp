#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "supple/collider/concept.hpp"
#include "supple/integrator/concept.hpp"
#include "supple/io/stored_format.hpp"

/// The parts of a simulator's saved state.
namespace supple::detail {

template <Real T>
void put_motion(Archive& archive, const Motion<T>& motion) {
  archive.put("motion.state", motion.state);
  archive.put("motion.velocity", motion.velocity);
  archive.put("motion.last_seconds", Vector<T, 1>(motion.last_seconds));
  if (motion.last_seconds > 0) {
    archive.put("motion.last_move", motion.last_move);
    archive.put("motion.last_kick", motion.last_kick);
  }
}

template <Real T>
[[nodiscard]] Motion<T> get_motion(const Archive& archive) {
  state_format.check(archive);
  Motion<T> motion{archive.matrix<T>("motion.state", -1), archive.matrix<T>("motion.velocity", -1)};
  motion.last_seconds = archive.matrix<T>("motion.last_seconds", 1)(0);
  if (motion.last_seconds > 0) {
    motion.last_move = archive.matrix<T>("motion.last_move", -1);
    motion.last_kick = archive.matrix<T>("motion.last_kick", -1);
  }
  return motion;
}

/// As one list of their matrices, each column by column.
template <Real T, int Dim>
void put_poses(Archive& archive, const std::string& name, std::span<const Pose<T, Dim>> poses) {
  Vector<T> entries(std::ssize(poses) * (Dim + 1) * (Dim + 1));
  for (T* next = entries.data(); const Pose<T, Dim>& pose : poses) {
    next = std::copy_n(pose.data(), pose.matrix().size(), next);
  }
  archive.put(name, entries);
}

template <Real T, int Dim>
[[nodiscard]] std::vector<Pose<T, Dim>> get_poses(const Archive& archive, const std::string& name, Index count) {
  constexpr Index size = Index{Dim + 1} * (Dim + 1);
  const RowMatrix<T> entries = archive.matrix<T>(name, -1);
  require(entries.size() == count * size, "the state has ", entries.size() / size, " ", name,
          ", but the simulator has ", count);
  std::vector<Pose<T, Dim>> poses(static_cast<std::size_t>(count));
  for (Index k = 0; k < count; ++k) {
    std::copy_n(entries.data() + k * size, size, at(poses, k).data());
    require_rigid(at(poses, k));
  }
  return poses;
}

}  // namespace supple::detail
