#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <utility>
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

inline void check(const PairOptions& pair, std::span<const Prepared> objects) {
  for (const auto [object, region] : {pair.first, pair.second}) {
    detail::require(object >= 0 && object < std::ssize(objects), "a pair names object ", object, ", but there are ",
                    objects.size());
    detail::require(region >= RegionId::all && region < std::ssize(at(objects, object).regions.all()),
                    "a pair names region ", region, " of object ", object, ", which has none such");
  }
  const Vector3 direction = pair.direction.value_or(Vector3::UnitX());
  detail::require(direction.allFinite() && !direction.isZero(0), "a pair's direction must be finite and not zero");
  const double stiffness = pair.stiffness.value_or(0);
  detail::require(stiffness >= 0 && stiffness <= 1, "a pair's relative stiffness must lie in [0, 1], but is ",
                  stiffness);
}

/// Every two objects, and every two working regions of one object. Two regions that share vertices are parted along
/// their crease, and so collide only if `pairs` gives their direction.
[[nodiscard]] inline std::vector<Collision> list_collisions(std::span<const Prepared> objects,
                                                            std::span<const Surface> surfaces,
                                                            std::span<const PairOptions> pairs) {
  std::vector<Collision> collisions;
  const auto whole = [&](int object) { return Part(at(surfaces, object), at(objects, object).regions.covered()); };
  for (int object = 0; object < std::ssize(objects); ++object) {
    for (int earlier = 0; earlier < object; ++earlier) {
      collisions.push_back({{RegionId{earlier}, RegionId{object}}, {whole(earlier), whole(object)}});
    }
    const Surface& surface = at(surfaces, object);
    const WorkingRegions& regions = at(objects, object).regions;
    for (int second = 0; second < std::ssize(regions.all()); ++second) {
      for (int first = 0; first < second; ++first) {
        const Both<RegionId> ids{{{object, first}, {object, second}}};
        Both<Flags> members{at(regions.all(), first).members, at(regions.all(), second).members};
        if (const SharedRegion* shared = regions.shared(first, second)) {
          const PairOptions given = pair_options(
              pairs, [&](int side, RegionId id) { return id.object == object && id.region == at(ids, side).region; });
          if (!given.direction) {
            continue;
          }
          members = regions.part_at_crease(surface, *shared, *given.direction);
        }
        if (members[0].any() && members[1].any()) {
          collisions.push_back({ids, {Part(surface, std::move(members[0])), Part(surface, std::move(members[1]))}});
        }
      }
    }
  }
  return collisions;
}

/// Whether a piece of `inner` lies inside `outer`, given that their surfaces do not meet.
[[nodiscard]] inline bool swallowed(const Part& inner, const Part& outer) {
  const auto inside = [&](int vertex) {
    const Vector3 point = inner.surface().point(vertex);
    const double touching = 1e-9 * std::sqrt(outer.surface().area);
    return outer.contains(point) && outer.nearest(point, 0, touching).distance > touching;
  };
  return outer.closed() && std::ranges::any_of(inner.mesh().seeds, inside);
}

}  // namespace supple::detail::deformer
