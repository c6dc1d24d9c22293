#pragma once

#include <optional>
#include <span>
#include <vector>

#include "supple/deformer/prepared.hpp"

namespace supple::detail::deformer {

/// Two parts that may touch: two objects, or two working regions of one.
struct Collision {
  Both<RegionId> ids;
  Both<Part> parts;

  [[nodiscard]] int object(int side) const { return at(ids, side).object; }
};

/// The first's relative stiffness, k1 / (k1 + k2).
[[nodiscard]] inline double relative_stiffness(double first, double second) {
  return first == second ? 0.5 : 1 / (1 + second / first);
}

/// What the last of `pairs` that `applies` to the two sides, in either order, says about them. `applies(side, id)`
/// tells whether a side is, or lies in, what `id` names.
template <std::predicate<int, RegionId> Applies>
[[nodiscard]] PairOptions pair_options(std::span<const PairOptions> pairs, const Applies& applies) {
  PairOptions result;
  for (const PairOptions& pair : pairs) {
    const bool same = applies(0, pair.first) && applies(1, pair.second);
    if (!same && !(applies(0, pair.second) && applies(1, pair.first))) {
      continue;
    }
    if (pair.direction) {
      result.direction = (same ? 1 : -1) * pair.direction->stableNormalized();
    }
    if (pair.stiffness) {
      result.stiffness = same ? *pair.stiffness : 1 - *pair.stiffness;
    }
  }
  return result;
}

void check(const PairOptions& pair, std::span<const Prepared> objects);

/// Every two objects, and every two working regions of one object. Two regions that share vertices are parted along
/// their crease, and so collide only if `pairs` gives their direction.
[[nodiscard]] std::vector<Collision> list_collisions(std::span<const Prepared> objects,
                                                     std::span<const Surface> surfaces,
                                                     std::span<const PairOptions> pairs);

/// Whether a piece of `inner` lies inside `outer`, given that their surfaces do not meet.
[[nodiscard]] bool swallowed(const Part& inner, const Part& outer);

}  // namespace supple::detail::deformer

#ifndef SUPPLE_COMPILED
#include "supple/deformer/collision.ipp"
#endif
