#pragma once

#include <string>
#include <vector>

#include "supple/geometry/mesh.hpp"
#include "supple/io/mesh_file.hpp"
#include "support/options.hpp"

/// Examples work in metres with y up. These take the user's files there, and results back.
namespace supple::example {

/// The turn from a file's axes to the world's. A body in the plane has none.
template <Real T, int Dim>
[[nodiscard]] Matrix<T, Dim> upright_turn(const Units& units) {
  Matrix<T, Dim> turn = Matrix<T, Dim>::Identity();
  if constexpr (Dim == 3) {
    if (units.z_up) {
      turn << 1, 0, 0, 0, 0, 1, 0, -1, 0;
    }
  }
  return turn;
}

/// Positions or displacements of a file, in the world.
template <Real T, int Dim>
[[nodiscard]] Points<T, Dim> to_world(const Units& units, const Points<T, Dim>& points) {
  return points.lazyProduct(static_cast<T>(units.metres) * upright_turn<T, Dim>(units).transpose());
}

/// The way back, for arrays.
template <Real T, int Dim>
[[nodiscard]] Points<T, Dim> to_file(const Units& units, const Points<T, Dim>& points) {
  return points.lazyProduct(upright_turn<T, Dim>(units)) / static_cast<T>(units.metres);
}

template <Real T, int Dim>
[[nodiscard]] std::vector<Points<T, Dim>> to_file(const Units& units, std::vector<Points<T, Dim>> frames) {
  for (Points<T, Dim>& frame : frames) {
    frame = to_file(units, frame);
  }
  return frames;
}

/// The pose of a collider that keeps its own axes, and is in the file's units.
template <Real T, int Dim>
[[nodiscard]] Matrix<T, Dim + 1> to_file(const Units& units, Pose<T, Dim> pose) {
  pose.translation() /= static_cast<T>(units.metres);
  pose.affine() = (upright_turn<T, Dim>(units).transpose() * pose.affine()).eval();
  return pose.matrix();
}

template <Real T, int Dim>
[[nodiscard]] SurfaceMesh<T, Dim> to_world(const Units& units, const SurfaceMesh<T, Dim>& mesh) {
  return {to_world(units, mesh.vertices), mesh.faces};
}

/// A mesh that was read, in the world. A flat one stays in its plane.
[[nodiscard]] inline MeshFile to_world(const Units& units, MeshFile file) {
  file.vertices = to_world({units.metres, units.z_up && file.kind != MeshKind::planar}, file.vertices);
  return file;
}

/// Adds a hint if a body's longest side and its modulus seem to be in different units. The measure is the strain
/// rho g L / E under its own weight, which is the same in any consistent units but for g.
void hint_at_units(const Units& units, double longest_side, double young, double density,
                   std::vector<std::string>& warnings);

}  // namespace supple::example
