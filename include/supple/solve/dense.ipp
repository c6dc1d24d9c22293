#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "supple/solve/dense.hpp"

#include <Eigen/Cholesky>

namespace supple::detail {

/// Rows at a time, so that long columns are read from memory once.
inline constexpr Index product_rows = 256;

SUPPLE_INLINE Matrix<double> cross_product(const Matrix<double>& a, const Matrix<double>& b) {
  Matrix<double> result = Matrix<double>::Zero(a.cols(), b.cols());
  for (Index first = 0; first < a.rows(); first += product_rows) {
    const Index count = std::min(product_rows, a.rows() - first);
    for (Index col = 0; col < b.cols(); ++col) {
      for (Index row = 0; row < a.cols(); ++row) {
        result(row, col) += a.col(row).segment(first, count).dot(b.col(col).segment(first, count));
      }
    }
  }
  return result;
}

SUPPLE_INLINE Matrix<double> product(const Matrix<double>& a, const Matrix<double>& b) {
  Matrix<double> result = Matrix<double>::Zero(a.rows(), b.cols());
  for (Index first = 0; first < a.rows(); first += product_rows) {
    const Index count = std::min(product_rows, a.rows() - first);
    for (Index col = 0; col < b.cols(); ++col) {
      for (Index k = 0; k < b.rows(); ++k) {
        result.col(col).segment(first, count) += b(k, col) * a.col(k).segment(first, count);
      }
    }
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

SUPPLE_INLINE Matrix<double> semidefinite_root(const Matrix<double>& matrix, double least) {
  const Index size = matrix.rows();
  Matrix<double> root = Matrix<double>::Zero(size, size);
  for (Index col = 0; col < size; ++col) {
    auto below = root.col(col).tail(size - col);
    below = matrix.col(col).tail(size - col);
    for (Index k = 0; k < col; ++k) {
      below -= root(col, k) * root.col(k).tail(size - col);
    }
    below *= below(0) > least * std::abs(matrix(col, col)) ? 1 / std::sqrt(below(0)) : 0;
  }
  return root;
}

}  // namespace supple::detail
