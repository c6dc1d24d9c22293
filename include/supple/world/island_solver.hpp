#pragma once

#include <span>
#include <vector>

#include "supple/solve/report.hpp"
#include "supple/world/assembly.hpp"
#include "supple/world/contact_solver.hpp"

namespace supple::detail::world {

/// A body within a step.
template <int Dim>
struct Slot {
  Ports<Dim> ports;
  bool begun = false;     ///< It moves in this step.
  bool unsolved = false;  ///< Its contacts have changed since it was last solved.
  bool failed = false;    ///< That solve did not converge.
  bool isolated = false;  ///< Nothing acts on its island but gravity.
  int carrier = -1;       ///< The place of the simulated body that its pins are on.
  int island = -1;

  // Of one that carries others.
  Tensor<double, freedoms<Dim>> carried_stiffness{};
  Screw<Dim> carried_slope{};
  Screw<Dim> step{};
};

/// Bodies that move, and are joined by contacts, ties or pins.
template <int Dim>
struct Island {
  Indices members;
  std::vector<Link<Dim>> links;
  bool unsolved = false;
  SolveReport report;
};

/// One implicit step of all the islands, by sequential quadratic programming. Each pass linearises the bodies, finds
/// the contact forces for those linear answers, and takes the Newton step that the forces give. It ends when the true
/// forces balance and the true gaps are closed. Since each step is taken under equal and opposite forces, momentum is
/// kept however early that is.
///
/// The islands go through their passes side by side, so that threads share out the bodies of one large island too.
template <int Dim>
class IslandSolver {
 public:
  /// Solves those that are `unsolved`.
  void solve(Assembly<Dim>& all, std::span<Slot<Dim>> slots, std::span<Island<Dim>> islands, double fall);

 private:
  /// The gap under a force that counts as closed, as a share of the smaller body's size.
  static constexpr double gap_tolerance = 1e-3;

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
