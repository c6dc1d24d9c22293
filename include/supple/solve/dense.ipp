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
  Matrix<double> root;
  write_semidefinite_root(matrix, least, root);
  return root;
}

SUPPLE_INLINE void write_semidefinite_root(const Matrix<double>& matrix, double least, Matrix<double>& root) {
  const Index size = matrix.rows();
  root.setZero(size, size);
  for (Index col = 0; col < size; ++col) {
    auto below = root.col(col).tail(size - col);
    below = matrix.col(col).tail(size - col);
    for (Index k = 0; k < col; ++k) {
      below -= root(col, k) * root.col(k).tail(size - col);
    }
    below *= below(0) > least * std::abs(matrix(col, col)) ? 1 / std::sqrt(below(0)) : 0;
  }
}

// Column by column, since Eigen's blocked factorisation allocates.
SUPPLE_INLINE bool ShiftedCholesky::factor(double shift) {
  const Index size = std::ssize(solution_);
  auto matrix = Matrix<double>::Map(entries_.data(), size, size);
  ends_.resize(solution_.size());
  for (Index col = 0, first = 0, reached = 0; col < size; ++col) {
    Index end = size;
    while (end > std::max(reached, col + 1) && matrix(end - 1, col) == 0) {
      --end;
    }
    at(ends_, col) = reached = end;
    while (at(ends_, first) <= col) {
      ++first;
    }
    auto below = Vector<double>::Map(&matrix(col, col), end - col);
    below(0) = std::abs(below(0)) * (1 + shift);  // Rounding may have made it negative.
    if (col > first) {
      below.noalias() -=
          matrix.block(col, first, end - col, col - first) * matrix.row(col).segment(first, col - first).transpose();
    }
    if (!(below(0) > 0)) {
      return false;
    }
    below *= 1 / std::sqrt(below(0));
  }
  return true;
}

SUPPLE_INLINE void ShiftedCholesky::substitute() {
  const Index size = std::ssize(solution_);
  auto solution = Vector<double>::Map(solution_.data(), size);
  const auto diagonal = [&](Index i) -> const double& { return at(entries_, i * size + i); };
  const auto below = [&](Index i) { return Vector<double>::Map(&diagonal(i) + 1, at(ends_, i) - i - 1); };
  for (Index i = 0; i < size; ++i) {
    solution(i) /= diagonal(i);
    solution.segment(i + 1, below(i).size()) -= solution(i) * below(i);
  }
  for (Index i = size - 1; i >= 0; --i) {
    solution(i) = (solution(i) - solution.segment(i + 1, below(i).size()).dot(below(i))) / diagonal(i);
  }
}

}  // namespace supple::detail
