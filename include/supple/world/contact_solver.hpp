#pragma once

#include <span>

#include "supple/world/patch_level.hpp"

namespace supple::detail::world {

/// Finds the forces of an island's patches under Signorini's and Coulomb's laws, with the bodies' answers linearised.
/// It sweeps over the pairs by projected Gauss-Seidel, and extrapolates between sweeps by nonsmooth conjugate gradients
/// (Silcowitz-Hansen et al. 2010).
template <int Dim>
class ContactSolver {
 public:
  /// See `ContactRows`, and `WorldOptions` for the sweeps. Returns their number.
  int solve(std::span<const Link<Dim>> links, Index bodies, double fall, int max_sweeps);

 private:
  using Rows = ContactRows<Dim>;
  using Row = typename Rows::Row;
  using Triple = typename Rows::Triple;

  struct Progress {
    float worst = 0;   ///< The largest change of a force, squared and in units of its tolerance.
    float square = 0;  ///< Of all changes, in the norm of the pairs' own compliances.
  };

  /// A pair's force under the laws, if all others stay.
  [[nodiscard]] static Triple project(const Row& row, const Triple& force, const Triple& miss);

  Progress sweep();

  void extrapolate(float share);

  Rows system_;
  typename Rows::Iterate last_;
  typename Rows::Iterate direction_;
  PatchLevel<Dim> patch_level_;
};

}  // namespace supple::detail::world

#ifndef SUPPLE_COMPILED
#include "supple/world/contact_solver.ipp"
#endif
