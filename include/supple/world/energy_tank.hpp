#pragma once

#include <algorithm>
#include <cmath>

#include "supple/world/screw.hpp"

namespace supple::detail::world {

/// Keeps a sampled force passive. The tank holds the work that the hand has done against it (Hannaford and Ryu 2002).
///
/// A force F that is held for a time h, against the device's own damping b, can give the hand at most F^2 h / (4 b),
/// however the hand moves. So F is scaled down until the tank could pay that. The damper's heat only tops the tank up
/// to one tick's worth, which lets a contact begin.
template <int Dim>
class EnergyTank {
 public:
  /// In N m s/rad and N s/m. `power` is a gift to the tank, in W.
  EnergyTank(const Screw<Dim>& damping, double power) : damping_(damping), power_(power) {}

  /// The hand has gone a way under the last wrench, in so many seconds. Returns the part of `wanted` that it may feel.
  [[nodiscard]] Screw<Dim> limit(const Screw<Dim>& way, double seconds, const Screw<Dim>& wanted) {
    double heat = 0;
    double risk = 0;
    for (int k = 0; k < freedoms<Dim>; ++k) {
      heat += damping_[k] * way[k] * way[k] / seconds;
      risk += wanted[k] * wanted[k] * seconds / (4 * damping_[k]);
    }
    energy_ += power_ * seconds - inner(wrench_, way);
    energy_ = std::max(energy_, std::min(energy_ + heat, heat));
    // What friction took in one touch must not hide a gain in the next.
    energy_ = risk > 0 ? energy_ : std::min(energy_, heat);
    wrench_ = wanted * (risk > std::max(energy_, 0.0) ? std::sqrt(std::max(energy_, 0.0) / risk) : 1);
    return wrench_;
  }

 private:
  Screw<Dim> damping_;
  double power_;
  double energy_ = 0;  ///< J
  Screw<Dim> wrench_{};
};

}  // namespace supple::detail::world
