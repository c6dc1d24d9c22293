#pragma once

#include <span>
#include <utility>
#include <vector>

#include "supple/core/function_ref.hpp"
#include "supple/world/assembly.hpp"

namespace supple::detail::world {

/// Finds the bodies that may meet within the step, by sorting their boxes along an axis and sweeping (Baraff 1992).
template <int Dim>
class BroadPhase {
 public:
  void reserve(Index bodies, Index pairs) {
    make_room(bodies, entries_, endless_);
    make_room(pairs, pairs_);
  }

  /// The pairs of which at least one is `active`, as places among the members, in ascending order. `fall` is how far
  /// gravity takes a body in the step.
  std::span<const std::pair<int, int>> find_pairs(const Assembly<Dim>& all, FunctionRef<bool(int)> active, double fall);

 private:
  struct Entry {
    Box<double, Dim> box;  ///< Around its whole path.
    int member = 0;
  };

  std::vector<Entry> entries_;
  Indices endless_;
  std::vector<std::pair<int, int>> pairs_;
};

}  // namespace supple::detail::world

#ifndef SUPPLE_COMPILED
#include "supple/world/broad_phase.ipp"
#endif
