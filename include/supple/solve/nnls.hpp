#pragma once

#include "supple/core/build.hpp"
#include "supple/core/types.hpp"

namespace supple::detail {

/// The x >= 0 that minimises |A x - b|, given A^T A and A^T b, by the active set method of Lawson and Hanson 1974.
/// `x` is a start that is not negative: zeros, or the answer to a problem with fewer columns.
[[nodiscard]] Vector<double> nonnegative_least_squares(const Matrix<double>& gram, const Vector<double>& right,
                                                       Vector<double> x);

}  // namespace supple::detail

#if !defined(SUPPLE_COMPILED) && !defined(SUPPLE_DEFER_PREPARATION)
#include "supple/solve/nnls.ipp"
#endif
