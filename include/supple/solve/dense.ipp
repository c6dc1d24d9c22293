#pragma once

#include <optional>

#include "supple/solve/dense.hpp"

#include <Eigen/Cholesky>

namespace supple::detail {

SUPPLE_INLINE Matrix<double> cross_product(const Matrix<double>& a, const Matrix<double>& b) {
  Matrix<double> result(a.cols(), b.cols());
  for (Index k = 0; k < result.size(); ++k) {
    result(k) = a.col(k % a.cols()).dot(b.col(k / a.cols()));
  }
  return result;
}

SUPPLE_INLINE Matrix<double> product(const Matrix<double>& a, const Matrix<double>& b) {
  Matrix<double> result = Matrix<double>::Zero(a.rows(), b.cols());
  for (Index k = 0; k < b.size(); ++k) {
    result.col(k / b.rows()) += b(k) * a.col(k % b.rows());
  }
  return result;
}

SUPPLE_INLINE std::optional<Matrix<double>> positive_inverse(const Matrix<double>& matrix) {
  const Eigen::LLT<Matrix<double>> factor(matrix);
  if (factor.info() != Eigen::Success) {
    return {};
  }
  Matrix<double> root = Matrix<double>::Identity(matrix.rows(), matrix.cols());
  if (root.size() > 0) {
    factor.matrixL().solveInPlace(root);
  }
  return cross_product(root, root);
}

}  // namespace supple::detail
