#pragma once

#include <concepts>

#include "supple/solve/dense.hpp"

#include <Eigen/Eigenvalues>

namespace supple::detail {

struct PrincipalComponents {
  Matrix<double> vectors;  ///< In columns, the most important first, and not normalised.
  double explained = 0;    ///< The share of the samples' squared norm that they span.
};

/// Up to `count` directions that best span the columns of `samples`, by the method of snapshots (Sirovich 1987). No
/// mean is taken off. `weighed` is the samples times the matrix of the norm, or the samples again for the plain one.
template <std::same_as<Matrix<double>> Samples>
[[nodiscard]] PrincipalComponents principal_components(const Samples& samples, const Samples& weighed, Index count) {
  require(count > 0, "the number of components must be positive, but is ", count);
  require(samples.allFinite() && samples.squaredNorm() > 0, "the samples must be finite, and not all zero");
  const Eigen::SelfAdjointEigenSolver<Samples> solver(cross_product(samples, weighed));
  const Vector<double>& values = solver.eigenvalues();
  // What is left below this is the rounding of single precision.
  const Index kept = std::min(count, (values.array() > 1e-11 * values.maxCoeff()).count());
  return {product(samples, solver.eigenvectors().rightCols(kept).rowwise().reverse()),
          values.tail(kept).sum() / values.sum()};
}

}  // namespace supple::detail
