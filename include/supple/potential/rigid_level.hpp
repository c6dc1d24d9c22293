#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "supple/body/shape.hpp"
#include "supple/core/function_ref.hpp"
#include "supple/potential/floating_space.hpp"
#include "supple/solve/dense.hpp"

namespace supple::detail {

/// Solves for the rigid motions Z of a body's loose pieces apart from the rest (Mandel 1993). In a stiff body the
/// rounding of the cells' stiffness outweighs the mass, and a solver for H alone would hardly let the body fall. Strain
/// does not resist Z, so W = H Z comes from the mass and the springs only, and with any solver S for H
///
///   H^-1 = Q + (I - Q H) S (I - H Q),   Q = Z (Z^T W)^-1 Z^T
template <Real T, int Dim>
class RigidLevel {
  static constexpr int freedoms = FloatingSpace<T, Dim>::freedoms;

 public:
  using Spring = std::pair<int, Tensor<T, Dim>>;

  explicit RigidLevel(Index vertex_count) : vertices_(vertex_count) {}

  /// `weight` is that of inertia. Without any, or without a loose piece, it leaves all to the other solver.
  void factor(FloatingSpace<T, Dim>& space, const typename FloatingSpace<T, Dim>::View& view, double weight,
              std::span<const Spring> springs);

  /// Multiplies by H^-1 in place. `others(vector)` does so with S.
  void solve(Vector<double>& vector, FunctionRef<void(Vector<double>&)> others);

 private:
  using Amounts = Tensor<double, freedoms, 1>;
  using Block = Tensor<double, freedoms>;

  /// The pieces share no entry, so one vector holds a mode of each.
  using Columns = std::array<Vector<double>, freedoms>;

  void add_springs(const ErasedSubspace<T, Dim>& subspace, const Vector<T>& q, std::span<const Spring> springs);

  void gather(const Columns& columns, const Vector<double>& vector);

  void scatter(const Columns& columns, double sign, Vector<double>& vector) const;

  void solve_blocks();

  Columns modes_;   ///< Z
  Columns images_;  ///< W
  Indices pieces_;  ///< Of each entry.
  std::vector<ShiftedCholesky> factors_;

  // Scratch.
  IndexSet vertices_;
  std::vector<Block> blocks_;
  std::vector<Amounts> sums_;
  std::vector<Amounts> loads_;
  Matrix<double> matrix_;
  Vector<double> amounts_;
  Vector<double> change_;
  Vector<double> image_;
  Vector<T> rounded_;
  Points<T, Dim> moved_;
  Points<T, Dim> forces_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/potential/rigid_level.ipp"
#endif
