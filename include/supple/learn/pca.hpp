#pragma once

#include <concepts>

#include "supple/solve/dense.hpp"

namespace supple::detail {

struct PrincipalComponents {
  Matrix<double> vectors;       ///< In columns, the most important first, and not normalised.
  double explained = 0;         ///< The share of the samples' squared norm that they span.
  Vector<double> squares = {};  ///< Of the vectors' norms.
};

/// Up to `count` directions that best span the columns of `samples`, by the method of snapshots (Sirovich 1987). No
/// mean is taken off. `weighed` is the samples times the matrix of the norm, or the samples again for the plain one.
template <std::same_as<Matrix<double>> Samples>
[[nodiscard]] PrincipalComponents principal_components(const Samples& samples, const Samples& weighed, Index count);

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/learn/pca.ipp"
#endif
