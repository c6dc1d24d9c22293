#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "supple/collider/concept.hpp"
#include "supple/io/archive.hpp"

/// Rigid poses in a saved state.
namespace supple::detail {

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

/// Up to `most`, and none if the state has no such list.
template <Real T, int Dim>
[[nodiscard]] std::vector<Pose<T, Dim>> get_some_poses(const Archive& archive, const std::string& name, Index most) {
  if (!archive.arrays.contains(name)) {
    return {};
  }
  return get_poses<T, Dim>(archive, name, std::min(most, archive.matrix<T>(name, -1).size() / (Dim + 1) / (Dim + 1)));
}

}  // namespace supple::detail
