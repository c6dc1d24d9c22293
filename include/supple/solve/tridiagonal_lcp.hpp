#pragma once

#include <algorithm>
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

/// b - A x in one row.
template <Real T>
[[nodiscard]] T shortfall(std::span<LcpRow<T>> rows, std::size_t i) {
  return rows[i].right - rows[i].diagonal * rows[i].value - (i > 0 ? rows[i].before * rows[i - 1].value : 0) -
         (i + 1 < rows.size() ? rows[i + 1].before * rows[i + 1].value : 0);
}

/// One sweep of projected Gauss-Seidel.
template <Real T>
void sweep(std::span<LcpRow<T>> rows, bool backwards) {
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const std::size_t i = backwards ? rows.size() - 1 - k : k;
    rows[i].value = rows[i].allowed ? std::max(T{0}, rows[i].value + shortfall(rows, i) / rows[i].diagonal) : 0;
  }
}

/// The exact solution, by principal pivoting around Thomas's algorithm. It flips all wrong rows at once, and if that
/// does not end soon, only the first, which cannot cycle (Murty 1974). All allowed rows begin as equations.
template <Real T>
void solve_exactly(std::span<LcpRow<T>> rows) {
  for (LcpRow<T>& row : rows) {
    row.active = row.allowed;
  }
  for (std::size_t round = 0; round < 8 + 4 * rows.size(); ++round) {
    T ratio = 0;  // 1 / pivot of the row before, or zero.
    T value = 0;
    for (LcpRow<T>& row : rows) {
      row.ratio = ratio = row.active ? 1 / (row.diagonal - row.before * row.before * ratio) : 0;
      row.value = value = (row.right - row.before * value) * ratio;
    }
    for (std::size_t i = rows.size(); i-- > 1;) {
      rows[i - 1].value -= rows[i - 1].ratio * rows[i].before * rows[i].value;
    }
    bool flipped = false;
    for (std::size_t i = 0; i < rows.size() && (!flipped || round < 8); ++i) {
      if (rows[i].active ? rows[i].value < 0 : rows[i].allowed && shortfall(rows, i) > 0) {
        rows[i].active = !rows[i].active;
        flipped = true;
      }
    }
    if (!flipped) {
      return;
    }
  }
  // Rounding can flip a row that is just at its bound back and forth.
  for (LcpRow<T>& row : rows) {
    row.value = std::max(T{0}, row.value);
  }
}

}  // namespace supple::detail
