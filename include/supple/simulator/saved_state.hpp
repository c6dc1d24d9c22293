#pragma once

#include <algorithm>
#include <concepts>
#include <string>

#include "supple/collider/stored_poses.hpp"
#include "supple/io/stored_format.hpp"
#include "supple/potential/total_energy.hpp"

/// The parts of a simulator's saved state.
namespace supple::detail {

/// In T, as release 0.1 has it, with what rounding takes off in an array beside it.
template <Real T>
void put_precisely(Archive& archive, const std::string& name, const Vector<double>& values) {
  if constexpr (std::same_as<T, double>) {
    archive.put(name, values);
  } else {
    const Vector<T> coarse = values.cast<T>();
    archive.put(name, coarse);
    archive.put(name + "_remainder", Vector<double>(values - coarse.template cast<double>()));
  }
}

[[nodiscard]] inline Vector<double> get_precisely(const Archive& archive, const std::string& name) {
  const RowMatrix<double> coarse = archive.matrix<double>(name, -1);
  return coarse + matrix_or_zero<double>(archive, name + "_remainder", coarse.rows());
}

template <Real T>
void put_motion(Archive& archive, const Motion<double>& motion) {
  put_precisely<T>(archive, "motion.state", motion.state);
  put_precisely<T>(archive, "motion.velocity", motion.velocity);
  archive.put("motion.last_seconds", Vector<T, 1>(static_cast<T>(motion.last_seconds)));
  if (motion.last_seconds > 0) {
    put_precisely<T>(archive, "motion.last_move", motion.last_move);
    put_precisely<T>(archive, "motion.last_kick", motion.last_kick);
  }
}

[[nodiscard]] inline Motion<double> get_motion(const Archive& archive) {
  Motion<double> motion{get_precisely(archive, "motion.state"), get_precisely(archive, "motion.velocity")};
  motion.last_seconds = archive.matrix<double>("motion.last_seconds", 1)(0);
  if (motion.last_seconds > 0) {
    motion.last_move = get_precisely(archive, "motion.last_move");
    motion.last_kick = get_precisely(archive, "motion.last_kick");
  }
  return motion;
}

/// All that stepping changes in an energy, and its motion.
template <Real T, int Dim>
void put_state(Archive& archive, const TotalEnergy<T, Dim>& energy, Motion<double> motion) {
  energy.colliders().adopt_poses(motion.state);
  put_motion<T>(archive, motion);
  put_poses<T, Dim>(archive, "colliders", energy.colliders().poses());
  put_poses<T, Dim>(archive, "colliders.last", energy.colliders().last_poses());
  put_poses<T, Dim>(archive, "pin groups", energy.space().pins());
  energy.poses().save(archive);
  energy.contact().save(archive);
  energy.save_hessian(archive);
  energy.correction().save_state(archive);
}

/// Gives the energy its share, and returns the motion. If it throws, the energy may have taken some.
template <Real T, int Dim>
[[nodiscard]] Motion<double> take_state(const Archive& archive, TotalEnergy<T, Dim>& energy) {
  const Index count = energy.colliders().count();
  Motion<double> motion = get_motion(archive);
  const auto poses = get_poses<T, Dim>(archive, "colliders", count);
  std::ranges::copy(get_poses<T, Dim>(archive, "pin groups", std::ssize(energy.space().pins())),
                    energy.space().pins().begin());
  energy.colliders().last_poses() = get_some_poses<T, Dim>(archive, "colliders.last", count);
  energy.poses() = energy.poses().restored(archive);
  energy.contact().restore(archive, count);
  energy.restore_hessian(archive);
  energy.correction().restore_state(archive, count);
  energy.colliders().move_to(poses);
  return motion;
}

}  // namespace supple::detail
