#pragma once

#include <span>
#include <vector>

#include "supple/contact/multiscale/spot.hpp"
#include "supple/contact/multiscale/surface.hpp"
#include "supple/core/rigid_motion.hpp"
#include "supple/io/archive.hpp"

namespace supple::detail {

/// The spots with their forces, and the dent that they make: all that a step hands on to the next.
template <Real T, int Dim>
struct Dent {
  std::vector<Patch<Dim>> patches;  ///< For each collider.
  Table<T> nodes;                   ///< Their displacements, as one row of the mesh's matrix.

  /// The mesh's part of it, for a point with these shares of the nodes. Like `local`, it is in the axes at rest.
  [[nodiscard]] Tensor<double, Dim, 1> coarse(std::span<const Weight> shares) const {
    const T* const values = nodes.view().data();
    const Index stride = nodes.cols() / Dim;
    Tensor<double, Dim, 1> sum{};
    for (const Weight& share : shares) {
      sum += Tensor<double, Dim, 1>::of([&](int axis) { return share.value * values[axis * stride + share.item]; });
    }
    return sum;
  }

  /// The half-space's part, for a pack of footprints.
  [[nodiscard]] Tensor<Pack<T>, Dim, 1> local(const Footprint<Pack<T>, Dim>& footprints) const;

  /// The farthest that the mesh's part takes a vertex outwards.
  [[nodiscard]] double bulge(const CompliantSurface<T, Dim>& surface) const;

  void save(Archive& archive) const;
  [[nodiscard]] static Dent load(const Archive& archive, const MeshCompliance<T, Dim>& mesh, Index collider_count,
                                 Index vertex_count);
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/contact/multiscale/dent.ipp"
#endif
