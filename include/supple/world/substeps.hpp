#pragma once

#include <map>
#include <optional>
#include <vector>

#include "supple/world/stepper.hpp"

namespace supple::detail::world {

/// Takes a step whole if it can, and else in halves, and so on down. What is driven goes its way evenly, and the
/// contacts show their mean over the parts.
template <int Dim>
class Substeps {
 public:
  /// If it throws, the world is as it was.
  SolveReport step(Assembly<Dim>& all, double seconds);

  /// See `World::reserve`.
  void reserve(Assembly<Dim>& all, Index neighbours);

 private:
  /// The part of the step from one share of it to another, in two halves.
  void halve(Assembly<Dim>& all, double from, double to, int parts);

  /// Tries the part of the step that ends at a share of it, with its share of the budget that is left.
  [[nodiscard]] std::optional<SolveReport> attempt(Assembly<Dim>& all, double to, int parts);

  /// Aims all that is driven at a share of its way.
  void steer(Assembly<Dim>& all, double share) const;

  /// Adds a part of the step that has been taken, by its share.
  void count(const Assembly<Dim>& all, const SolveReport& report, double share);

  void show_means(Assembly<Dim>& all) const;

  Stepper<Dim> stepper_;

  // Of a step that is split.
  double seconds_ = 0;
  double done_ = 0;                                 ///< The share that has been taken.
  std::vector<std::vector<Drive<Dim>>> drives_;     ///< Of each body.
  std::map<PatchKey, PatchReading<Dim>> touching_;  ///< Before it.
  std::map<PatchKey, PatchReading<Dim>> sums_;      ///< Their places are weighted by the normal force.
  SolveReport report_;
};

}  // namespace supple::detail::world

#ifndef SUPPLE_COMPILED
#include "supple/world/substeps.ipp"
#endif
