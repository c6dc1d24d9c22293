#pragma once

#include <span>
#include <vector>

#include "supple/core/function_ref.hpp"
#include "supple/world/contact_solver.hpp"
#include "supple/world/islands.hpp"

namespace supple::detail::world {

/// One implicit step of all the islands, by sequential quadratic programming. Each pass linearises the bodies, finds
/// the contact forces for those linear answers, and takes the Newton step that the forces give. It ends when the true
/// forces balance and the true gaps are closed. Since each step is taken under equal and opposite forces, momentum is
/// kept however early that is.
///
/// The islands go through their passes side by side, so that threads share out the bodies of one large island too.
template <int Dim>
class IslandSolver {
 public:
  /// See `ContactSolver`.
  void reserve(Index bodies, Index patches, Index pairs, Index packs);

  /// Solves those that are `unsolved`. After the first pass it goes on only while `may_go_on`.
  void solve(Assembly<Dim>& all, std::span<Slot<Dim>> slots, std::span<Island<Dim>> islands, double fall,
             FunctionRef<bool()> may_go_on);

 private:
  /// The gap under a force that counts as closed, as a share of the smaller body's size.
  static constexpr double gap_tolerance = 1e-3;

  [[nodiscard]] static ContactSolver<Dim>& solver_of_this_thread();

  /// Leaves each simulated rigid body's Newton step in its slot.
  void find_rigid_steps(Assembly<Dim>& all, std::span<Slot<Dim>> slots);

  void linearize(Assembly<Dim>& all, std::span<Slot<Dim>> slots, bool first);
  void advance(Assembly<Dim>& all, std::span<Slot<Dim>> slots);

  /// Ends a pass, and the island's solve if it has converged.
  static void judge(Assembly<Dim>& all, std::span<Slot<Dim>> slots, Island<Dim>& island);

  std::vector<Island<Dim>*> open_;
  Indices soft_;
  Indices rigid_;
};

}  // namespace supple::detail::world

#ifndef SUPPLE_COMPILED
#include "supple/world/island_solver.ipp"
#endif
