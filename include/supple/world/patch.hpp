#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "supple/core/make_room.hpp"
#include "supple/core/table.hpp"
#include "supple/world/hull.hpp"
#include "supple/world/options.hpp"

namespace supple::detail::world {

/// The dent at a distance r from a unit force, in units of the half-space's compliance: (1 - nu) / (2 pi mu), or twice
/// that in 2D. With g(z) Boussinesq's 1 / sqrt(r^2 + z^2), or Flamant's -ln sqrt(r^2 + z^2), it is
///
///   g(width) - 2 g(reach) + g(2 reach - width)
///
/// The width spreads the force over its point's share of the surface. The rest takes out the waves that are longer than
/// the reach, which the body's own coordinates already show, and leaves nothing of an even pressure. In wave numbers it
/// is exp(-k width) (1 - exp(-k (reach - width)))^2 / k, and so positive definite. A shear dents as a pressure does.
template <int Dim, Lanes V>
[[nodiscard]] V dent_kernel(const V& square, const V& width, const V& reach) {
  const V beyond = reach + reach - width;
  const V near = square + width * width;
  const V middle = square + reach * reach;
  const V far = square + beyond * beyond;
  if constexpr (Dim == 2) {
    return simd::log(middle / near * (middle / far)) * simd::constant<V>(0.5);
  } else {
    const V one = simd::constant<V>(1);
    return one / simd::sqrt(near) - (one + one) / simd::sqrt(middle) + one / simd::sqrt(far);
  }
}

/// The width, as a share of the points' spacing, with which a lattice of forces dents as their even pressure would.
template <int Dim>
inline constexpr double lattice_width = Dim == 2 ? 0.153 : 0.24;

/// Where two bodies may press on each other. Vectors are in the world's frame.
template <int Dim>
struct ContactPair {
  using Column = Tensor<double, Dim, 1>;

  std::array<Anchor<Dim>, 2> anchors;
  int sample = 0;       ///< Twice the number of the sample that it is, and one more for the second body's.
  Column normal{};      ///< Into the first body.
  Column force{};       ///< On the first, in N.
  double width = 0;     ///< See `dent_kernel`.
  double standoff = 0;  ///< The gap at which they press, in m.

  // Within a step.
  Column dent{};  ///< Of the first surface, less that of the second.
  Column goal{};  ///< The way from the second's dented point to the first's, at which they touch and have not slid.
  std::array<int, 2> ports{};
};

/// What two bodies exert on each other: the wrench on the first about the world's origin.
template <int Dim>
struct PatchReading {
  Tensor<double, Dim, 1> force{};
  Tensor<double, turns<Dim>, 1> torque{};
  Tensor<double, Dim, 1> place{};
  double normal_force = 0;
  std::optional<ContactPhase> phase = {};
};

/// All the contact between two bodies, or all their ties. The points are coupled by the dents of both, which add.
template <int Dim>
struct Patch {
  using Column = Tensor<double, Dim, 1>;
  using Figures = std::array<const Figure<Dim>*, 2>;

  std::vector<ContactPair<Dim>> pairs = {};
  std::array<double, 2> reaches{1, 1};  ///< Of each side's dent.
  Table<float> compliance = {};         ///< Between the pairs, in m/N.
  double deepest = unbounded;           ///< That a dent can be, in m.
  double softness = 1;                  ///< The share of that compliance that is left under the forces.
  bool tied = false;                    ///< The points hold together, and may pull.
  double spring = 0;                    ///< The compliance of each tie, in m/N.
  bool deep = false;                    ///< The bodies overlap, and all pairs part them along one direction.

  // The last search: how far it looked beyond the paths that the points were on, how far apart it kept the pairs, and
  // the travel of the first body since, as the second sees it.
  double margin = -1;
  double spacing = 0;
  Travel<Dim> drift = {};

  double overlap = 0;  ///< A bound on how deep a vertex lies in the other body, before they are pressed together.
  double sunk = 0;     ///< That depth, when they last were.
  PatchReading<Dim> reading = {};

  /// A search keeps at most so many times `points`: those that are near, some that are not, and those from behind.
  static constexpr Index pairs_per_point = 4;

  void reserve(Index count) {
    make_room(count, pairs);
    compliance.reserve(count, count);
  }

  /// Drops all but its room, and takes a reading.
  void reset(const PatchReading<Dim>& last) {
    const Patch none{.reading = last};
    *this = none;
  }

  /// In the calling thread's buffers, for so many pairs.
  static void reserve_scratch(Index count);

  /// Gives the pairs their widths, and the sides their reaches. `lone` is the spacing of a pair that has no neighbours.
  void spread(const Figures& figures, double lone);

  /// From those.
  void find_compliance(const Figures& figures);

  /// From the forces. A linear dent of depth d would reach through a body under a hard blow, so it stiffens to
  /// d / (1 + (d / deepest)^4)^(1/4).
  void find_dents();

  /// Sets the goals for a step, in which an overlap may shrink by `parting`, in m.
  void aim(const Figures& figures, double parting);

  /// How far a pair is from its goal.
  [[nodiscard]] static Column miss(const Figures& figures, const ContactPair<Dim>& pair) {
    return figures[0]->now(pair.anchors[0]) - figures[1]->now(pair.anchors[1]) + pair.dent - pair.goal;
  }

  /// The largest gap under a force, or overlap, in m.
  [[nodiscard]] double violation(const Figures& figures) const;

  [[nodiscard]] double energy() const;  ///< Of the dents, in J.

  /// At the end of a step.
  void take_reading(const Figures& figures);
};

/// A force on a body, where a patch has it.
template <int Dim>
struct Port {
  Anchor<Dim> anchor;
  Tensor<double, Dim, 1> force{};
  double width = 0;
  double reach = 0;
  double softness = 1;  ///< See `Patch`.
};

/// A vertex of a surface must give way by at least `depth` along a unit vector.
template <int Dim>
struct Press {
  int vertex = 0;
  Tensor<double, Dim, 1> direction{};
  double depth = 0;
};

/// Writes the dents that the forces give the vertices of a hull.
template <int Dim>
void write_dents(const Hull<Dim>& hull, std::span<const Port<Dim>> ports, Points<float, Dim>& dents);

}  // namespace supple::detail::world

#ifndef SUPPLE_COMPILED
#include "supple/world/patch.ipp"
#endif
