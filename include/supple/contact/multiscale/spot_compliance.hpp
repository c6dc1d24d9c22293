#pragma once

#include <span>
#include <vector>

#include "supple/contact/multiscale/half_space.hpp"
#include "supple/contact/multiscale/mesh_compliance.hpp"
#include "supple/core/rigid_motion.hpp"

namespace supple::detail {

/// The dense compliance among the spots, and their dents under the present forces:
///
///   G(x, y) = w(x)^T G_mesh w(y) + B(x, y) - B_smeared(x, y)
///
/// Each spot has its own axes, of which the first is its normal force's. A spot's response is worked out when it first
/// bears a force, and without friction that has the normal component alone.
template <Real T, int Dim>
class SpotCompliance {
 public:
  using Column = Tensor<double, Dim, 1>;
  using Square = Tensor<double, Dim>;

  void reserve(const MeshCompliance<T, Dim>& mesh, Index spots);

  /// Begins afresh with a spot for each row of `nodes`, to be `set`, and no force.
  void reset(const MeshCompliance<T, Dim>& mesh, const WeightRows& nodes, bool rough);

  /// `axes` are in the body's own at rest.
  void set(Index spot, const Footprint<double, Dim>& footprint, const Square& axes);

  /// A pack of them, in order.
  [[nodiscard]] const Footprint<Pack<T>, Dim>& footprints(Index pack) const { return at(footprints_, pack); }

  /// A spot's dent under its own unit forces.
  [[nodiscard]] const Square& own(Index spot, const WeightRows& nodes) {
    if (!at(known_, spot)) {
      find_response(spot, nodes[spot]);
    }
    return at(owns_, spot);
  }

  /// After `own` of that spot.
  void add_force(Index spot, const Column& force);

  void clear_forces() { dents_.set_zero(1, matrix_.cols()); }

  [[nodiscard]] Column dent(Index spot) const {
    const T* const first = dents_.view().data() + spot;
    return Column::of([&](int axis) { return axis < axes_used_ ? double{first[axis * packs_ * pack_size<T>]} : 0.0; });
  }

 private:
  using V = Pack<T>;

  /// Copies the block of the mesh's matrix among the nodes in use, unless it has that already.
  void gather_nodes(const MeshCompliance<T, Dim>& mesh, const WeightRows& nodes);

  void find_response(Index spot, std::span<const Weight> nodes);

  Index packs_ = 0;
  int axes_used_ = 1;
  std::vector<Footprint<V, Dim>> footprints_;
  std::vector<Tensor<V, Dim>> axes_;
  std::vector<bool> known_;
  std::vector<Square> owns_;
  Table<T> matrix_;  ///< A row for each axis of each spot, with a run of all spots for each axis.
  Table<T> dents_;   ///< One such row.

  Indices used_;       ///< The nodes in use, ascending.
  Indices numbers_;    ///< Of each node among those.
  Table<T> block_;     ///< Laid out as the mesh's matrix is.
  Table<T> shares_;    ///< A row for each node in use, and a column for each spot.
  Table<T> response_;  ///< Of those nodes, to each axis of one spot.
  Indices wanted_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/contact/multiscale/spot_compliance.ipp"
#endif
