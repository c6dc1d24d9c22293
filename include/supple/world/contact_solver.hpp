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
  /// For an island of so many. `packs` bounds a row of any body's ports.
  void reserve(Index bodies, Index patches, Index pairs, Index packs);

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
