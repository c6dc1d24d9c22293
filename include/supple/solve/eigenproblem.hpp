#pragma once

#include <concepts>

#include "supple/core/types.hpp"

#include <Eigen/SparseCore>

namespace supple::detail {

/// Solutions of K v = lambda M v, with the values ascending and v^T M v = 1.
struct Eigenpairs {
  Vector<double> values;
  Matrix<double> vectors;
};

/// The `count` lowest pairs, by Lanczos's method on (K + shift M)^-1. K may be singular; `shift` is positive, and best
/// near the lowest values that are not zero. `places` guides the factorisation.
///
/// Lanczos's method can miss a copy of a repeated value, and symmetric bodies have many. So it runs again with what it
/// has found taken out, until nothing lower turns up.
template <std::same_as<Eigen::SparseMatrix<double>> Sparse>
[[nodiscard]] Eigenpairs lowest_eigenpairs(const Sparse& stiffness, const Sparse& mass, const Matrix<double>& places,
                                           Index count, double shift);

}  // namespace supple::detail

#if !defined(SUPPLE_COMPILED) && !defined(SUPPLE_DEFER_PREPARATION)
#include "supple/solve/eigenproblem.ipp"
#endif
