#pragma once

#include "supple/core/hide_macros.inc"

#include <memory>
#include <string_view>
#include <utility>

#include "supple/io/archive.hpp"

namespace supple {

/// A spring of zero length from each particle to its target, per unit of mass (Jin 2024, (2.4)):
///
///   x'' = k_s (target - x) + k_d (target' - x')
///
/// Copies share the parameters.
class ZeroLengthSprings {
 public:
  static constexpr std::string_view name = "ZeroLengthSprings";

  /// k_s in 1/s^2 and k_d in 1/s, for each particle. Damping is critical at k_d = 2 sqrt(k_s).
  ZeroLengthSprings(const Vector<double>& stiffness, const Vector<double>& damping) {
    detail::require(stiffness.size() == damping.size(), "there are ", stiffness.size(), " stiffnesses but ",
                    damping.size(), " dampings");
    Points<double, 2> values(stiffness.size(), 2);
    for (Index i = 0; i < values.rows(); ++i) {
      detail::require(stiffness(i) >= 0 && stiffness(i) <= 1e30 && damping(i) >= 0 && damping(i) <= 1e30,
                      "the stiffness and damping of spring ", i, " must lie between 0 and 1e30");
      values.row(i) << stiffness(i), damping(i);
    }
    values_ = std::make_shared<const Points<double, 2>>(std::move(values));
  }

  /// The same for all of `count` particles.
  ZeroLengthSprings(Index count, double stiffness, double damping)
      : ZeroLengthSprings(Vector<double>::Constant(count, stiffness), Vector<double>::Constant(count, damping)) {}

  template <class S>
  ZeroLengthSprings(const S& /*subspace*/, const Archive& archive)
      : ZeroLengthSprings(Vector<double>(archive.matrix<double>("springs.stiffness", -1)),
                          Vector<double>(archive.matrix<double>("springs.damping", -1))) {}

  void save(Archive& archive) const {
    archive.put("springs.stiffness", values_->col(0));
    archive.put("springs.damping", values_->col(1));
  }

  [[nodiscard]] Index size() const { return values_->rows(); }
  [[nodiscard]] double stiffness(Index particle) const { return (*values_)(particle, 0); }
  [[nodiscard]] double damping(Index particle) const { return (*values_)(particle, 1); }

  /// A row for each particle. It never changes, so the pointer tells one set of springs from another.
  [[nodiscard]] const std::shared_ptr<const Points<double, 2>>& values() const { return values_; }

 private:
  std::shared_ptr<const Points<double, 2>> values_;
};

}  // namespace supple

#include "supple/core/restore_macros.inc"
