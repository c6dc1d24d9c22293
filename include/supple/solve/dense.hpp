#pragma once

#include <cmath>
#include <limits>
#include <optional>

#include "supple/core/error.hpp"
#include "supple/core/types.hpp"

#include <Eigen/Cholesky>

/// Dense algebra in one type: it compiles once, and never depends on the number of threads.
namespace supple::detail {

/// A^T B
[[nodiscard]] Matrix<double> cross_product(const Matrix<double>& a, const Matrix<double>& b);

/// A B
[[nodiscard]] Matrix<double> product(const Matrix<double>& a, const Matrix<double>& b);

/// The inverse of a symmetric matrix, or nothing unless it is positive definite.
[[nodiscard]] std::optional<Matrix<double>> positive_inverse(const Matrix<double>& matrix);

/// A lower triangular L with L L^T equal to a positive semi-definite matrix. A column is zero where its pivot is under
/// `least` of its diagonal entry.
[[nodiscard]] Matrix<double> semidefinite_root(const Matrix<double>& matrix, double least = 1e-13);

/// Solves with a positive semi-definite matrix, in double. A free body has no stiffness against rigid motion, so the
/// diagonal is raised, from the rounding of T up, until it factors. Reused, it does not allocate.
class ShiftedCholesky {
 public:
  template <Real T>
  void compute(const Matrix<T>& matrix) {
    require(std::isfinite(matrix.sum()), "the Hessian is not finite");
    double shift = std::numeric_limits<T>::epsilon();
    while (shift < 1e12) {
      shifted_ = matrix.template cast<double>();
      for (Index i = 0; i < shifted_.rows(); ++i) {
        shifted_(i, i) = std::abs(shifted_(i, i)) * (1 + shift);  // Rounding may have made it negative.
      }
      if (factor_.compute(shifted_).info() == Eigen::Success) {
        return;
      }
      shift *= 10;
    }
    fail("the Hessian is singular: a coordinate moves nothing that has mass or stiffness");
  }

  template <Real T>
  void solve(Vector<T>& vector) {
    const Index size = vector.size();
    const auto below = [&](Index i) {
      return Vector<double>::Map(factor_.matrixLLT().data() + i * size + i + 1, size - i - 1);
    };
    solution_ = vector.template cast<double>();
    for (Index i = 0; i < size; ++i) {
      solution_(i) /= factor_.matrixLLT()(i, i);
      solution_.tail(size - i - 1) -= solution_(i) * below(i);
    }
    for (Index i = size - 1; i >= 0; --i) {
      solution_(i) = (solution_(i) - solution_.tail(size - i - 1).dot(below(i))) / factor_.matrixLLT()(i, i);
      vector(i) = static_cast<T>(solution_(i));
    }
  }

 private:
  Matrix<double> shifted_;
  Eigen::LLT<Matrix<double>> factor_;
  Vector<double> solution_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/solve/dense.ipp"
#endif
