#pragma once

#include <utility>
#include <vector>

#include "supple/core/error.hpp"
#include "supple/deformer/overlap.hpp"

namespace supple::detail::deformer {

/// A part of an object that is deformed on its own.
struct WorkingRegion {
  Flags members;
  Indices fence;          ///< The members on its border, which stay put; but not where another region takes over.
  Vector<double> weight;  ///< Its part in each vertex's displacement.
};

/// The vertices that two working regions share, as around a joint (Brunel 2021, section 6.1).
struct SharedRegion {
  Both<int> regions;
  Indices vertices;
  Vector<double> beta;  ///< By entry of `vertices`: harmonic, 1 next to the first region and 0 next to the second.
};

/// How an object is divided into working regions. It is found once, in the rest pose.
class WorkingRegions {
 public:
  /// With no `lists`, the whole object is one region.
  WorkingRegions(const Surface& rest, const std::vector<Indices>& lists);

  [[nodiscard]] const std::vector<WorkingRegion>& all() const { return regions_; }

  /// The vertices that are in some region. Empty if none were given.
  [[nodiscard]] const Flags& covered() const { return covered_; }

  /// What two regions share, or null. The first is the lower.
  [[nodiscard]] const SharedRegion* shared(int first, int second) const;

  /// The two regions of a joint, parted along its crease (section 6.1.3). That is the least cut of their shared
  /// vertices when parting an edge costs 0.1 + min |n . direction| along it, so that the cut follows the silhouette,
  /// and a vertex costs 1 - beta in the first region and beta in the second. The thesis prints these two swapped.
  [[nodiscard]] Both<Flags> part_at_crease(const Surface& surface, const SharedRegion& shared,
                                           const Vector3& direction) const;

 private:
  void share(const Surface& rest, int first, int second);

  std::vector<WorkingRegion> regions_;
  std::vector<SharedRegion> shared_;
  Flags covered_;
};

}  // namespace supple::detail::deformer

#ifndef SUPPLE_COMPILED
#include "supple/deformer/working_regions.ipp"
#endif
