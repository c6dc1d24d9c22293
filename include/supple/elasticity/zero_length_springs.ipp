#pragma once

#include <memory>
#include <utility>

#include "supple/elasticity/zero_length_springs.hpp"

namespace supple {

SUPPLE_INLINE ZeroLengthSprings::ZeroLengthSprings(const Vector<double>& stiffness, const Vector<double>& damping) {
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

SUPPLE_INLINE void ZeroLengthSprings::save(Archive& archive) const {
  archive.put("springs.stiffness", values_->col(0));
  archive.put("springs.damping", values_->col(1));
}

}  // namespace supple
