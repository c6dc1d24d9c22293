#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "supple/world/patch.hpp"
#include "supple/world/soft_figure.hpp"

namespace supple::detail::world {

/// Two bodies that may touch, or one twice.
template <int Dim>
struct BodyPair {
  typename Patch<Dim>::Figures figures;
  const SoftFigure<Dim>* self = nullptr;  ///< If it is one.
  bool fresh = false;                     ///< One has just been put there, and may be anywhere in the other.
  bool both_move = false;
  bool pins_touch = true;  ///< Not where neither side could give way.
  double fall = 0;         ///< How far gravity takes a body in the step, in m.
  int points = 0;          ///< See `WorldOptions`.

  [[nodiscard]] double size() const { return std::min(figures[0]->scale().size, figures[1]->scale().size); }

  [[nodiscard]] double inset() const { return std::min(figures[0]->scale().inset, figures[1]->scale().inset); }

  /// Of the first since the start, as the second sees it.
  [[nodiscard]] Travel<Dim> travel() const;
};

/// Chooses a patch's pairs. Each body's samples are tried against the other's surface, as both lay when the step began
/// or when they first came near within it. All that could close in the step are kept, so nothing tunnels, and then
/// thinned.
template <int Dim>
class NarrowPhase {
 public:
  using Column = Tensor<double, Dim, 1>;

  [[nodiscard]] static NarrowPhase& of_this_thread();

  /// For bodies of at most so many samples, and patches of so many pairs.
  void reserve(Index samples, Index pairs) {
    make_room(4 * samples, candidates_, order_);  // Those of both sides, and as many again in a deep overlap.
    make_room(pairs, sources_, kept_);
    Patch<Dim>::reserve_scratch(pairs);
  }

  /// Whether a search of an earlier step no longer serves.
  [[nodiscard]] static bool is_due(const BodyPair<Dim>& bodies, const Patch<Dim>& patch);

  /// The old pairs' forces go to the nearest new ones.
  void search(const BodyPair<Dim>& bodies, Patch<Dim>& patch);

  /// After a step: what each side must give way by, so that no vertex of one lies in the other. The forces dent the
  /// surfaces to touch at the pairs, and this presses them together in between, each as it is soft.
  static void find_presses(const BodyPair<Dim>& bodies, Patch<Dim>& patch,
                           std::array<std::vector<Press<Dim>>, 2>& presses);

 private:
  // As shares of the smaller body's size.
  static constexpr double spare_margin = 0.02;  ///< A search looks so much farther than the step needs...
  static constexpr double stale_drift = 0.01;   ///< ...and its normals serve until the bodies have moved so far.
  static constexpr double leap = 0.25;          ///< A longer move is followed to where the bodies come near.

  static constexpr double least_blow = 0.5;  ///< A search that reaches less far tries no samples that face away.

  struct Candidate {
    ContactPair<Dim> pair;
    Column place{};
    double rank = 0;      ///< The gap that the step would leave. Pairs that bore a force come first.
    double room = 1;      ///< That it needs around it, as a share of the spacing.
    bool behind = false;  ///< It faces away. Such have a budget of their own.
    bool near = false;    ///< It counts against the budget.
  };

  /// An old pair that bore a force.
  struct Source {
    Column place;
    Column force;
    int sample = 0;
  };

  /// A direction in which the first body lies from the second.
  [[nodiscard]] static Column axis(const BodyPair<Dim>& bodies, const Patch<Dim>& patch);

  void remember(const BodyPair<Dim>& bodies, const Patch<Dim>& patch);

  /// The share of the first body's `shift` after which they are near, by conservative advancement (Mirtich 1996).
  [[nodiscard]] static double first_approach(const BodyPair<Dim>& bodies, const Travel<Dim>& travel);

  /// Tries one side's samples, moved by `offset`, as far as `reach`. Returns the deepest overlap.
  double gather(const BodyPair<Dim>& bodies, const Patch<Dim>& patch, int side, const Column& offset, double reach);

  /// From its gap at the start, and that which the step would leave, as shares of the size.
  void grade(Candidate& candidate, double gap, double left, bool sharp) const;

  /// If the bodies overlap deeply, replaces the candidates by some that part them, and returns true.
  bool gather_deep(const BodyPair<Dim>& bodies);

  /// `normal` and `foot` are on the other body. Returns null if neither could give way.
  Candidate* add(const BodyPair<Dim>& bodies, int side, int sample, const Column& normal, const Anchor<Dim>& foot);

  /// Keeps the best candidates that have room, and widens the spacing until those that are near fit the budget.
  void thin(const BodyPair<Dim>& bodies, Patch<Dim>& patch);

  void hand_over(Patch<Dim>& patch) const;

  std::vector<Source> sources_;
  double deepest_dent_ = 0;
  std::vector<Candidate> candidates_;
  std::vector<const Candidate*> order_;
  std::vector<const Candidate*> kept_;
};

}  // namespace supple::detail::world

#ifndef SUPPLE_COMPILED
#include "supple/world/narrow_phase.ipp"
#endif
