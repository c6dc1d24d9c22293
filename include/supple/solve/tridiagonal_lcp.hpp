#pragma once

#include <span>

#include "supple/core/types.hpp"

namespace supple::detail {

/// One row of the complementarity problem  x >= 0,  A x >= b,  x (A x - b) = 0,  for a symmetric positive definite and
/// tridiagonal A. The first row's `before` is zero.
template <Real T>
struct LcpRow {
  T before = 0;  ///< The entry left of the diagonal.
  T diagonal = 1;
  T right = 0;           ///< b
  T value = 0;           ///< x: the start, and then the result.
  bool allowed = false;  ///< Otherwise x is zero, and the row need not hold.

  // Scratch.
  bool active = false;
  T ratio = 0;
};

/// One sweep of projected Gauss-Seidel.
template <Real T>
void sweep(std::span<LcpRow<T>> rows, bool backwards);

/// The exact solution, by principal pivoting around Thomas's algorithm. It flips all wrong rows at once, and if that
/// does not end soon, only the first, which cannot cycle (Murty 1974). All allowed rows begin as equations.
template <Real T>
void solve_exactly(std::span<LcpRow<T>> rows);

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/solve/tridiagonal_lcp.ipp"
#endif
