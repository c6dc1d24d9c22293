#pragma once

#include <cstddef>

#include "supple/body/body.hpp"
#include "supple/contact/multiscale/weights.hpp"
#include "supple/core/table.hpp"
#include "supple/io/archive.hpp"

namespace supple::detail {

/// How a mesh takes a force on its surface: smeared over a cell or more, where its answer can be trusted. Rows are for
/// the vertices of the surface, in that mesh's own order.
///
/// Under a reduced subspace the force goes to the nearby nodes. A node is a Gaussian load on the surface, and the
/// matrix has the compliance among the nodes with the subspace held. In full space there are no nodes, and the smeared
/// force goes to the vertices.
template <Real T, int Dim>
struct MeshCompliance {
  WeightRows shares;         ///< Of the nodes.
  WeightRows smoothing;      ///< In full space: the shares of the body's vertices, less one for the vertex itself.
  Vector<double> variances;  ///< Of the smeared force along each axis of the surface, in m^2.

  /// In m/N. Row `Dim node + axis` is the response to that force, with a run of `stride()` nodes for each axis.
  Table<T> matrix;

  /// For each face, the modulus against an indentation over that of the body's isotropic material. Empty if it is one.
  Vector<double> hardness = {};

  [[nodiscard]] Index nodes() const { return matrix.rows() / Dim; }
  [[nodiscard]] Index stride() const { return simd::padded<T>(nodes()); }
  [[nodiscard]] std::size_t bytes() const;

  void save(Archive& archive) const;
  [[nodiscard]] static MeshCompliance load(const Archive& archive, const Body<T, Dim>& body);
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/contact/multiscale/mesh_compliance.ipp"
#endif
