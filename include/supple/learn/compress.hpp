#pragma once

#include <algorithm>
#include <cmath>

#include "supple/core/parallel.hpp"
#include "supple/core/random.hpp"
#include "supple/learn/pca.hpp"

namespace supple::detail {

/// samples is about coefficients^T components.
template <Real T>
struct Compressed {
  RowMatrix<T> components;  ///< Orthonormal rows, the most important first.
  Matrix<T> coefficients;   ///< A column for each sample.
};

/// Eigen shares a product among the threads in a way that depends on their number. Eight fixed strips do not.
template <Real T, class Strip>
[[nodiscard]] Matrix<T> by_strips(Index rows, Index cols, const Strip& strip) {
  Matrix<T> result(rows, cols);
  parallel_for(8, [&](Index part) {
    const Index first = cols * part / 8;
    const Index count = cols * (part + 1) / 8 - first;
    strip(result.middleCols(first, count).noalias(), first, count);
  });
  return result;
}

/// A B^T
template <Real T>
[[nodiscard]] Matrix<T> row_products(const RowMatrix<T>& a, const RowMatrix<T>& b) {
  return by_strips<T>(a.rows(), b.rows(), [&](auto strip, Index first, Index count) {
    strip = a * b.middleRows(first, count).transpose();
  });
}

/// A B
template <Real T>
[[nodiscard]] RowMatrix<T> mix_rows(const Matrix<T>& a, const RowMatrix<T>& b) {
  return by_strips<T>(a.rows(), b.cols(),
                      [&](auto strip, Index first, Index count) { strip = a * b.middleCols(first, count); });
}

/// Gram-Schmidt, twice over. Rows that the earlier ones span, up to rounding, are dropped.
template <Real T>
void orthonormalize_rows(RowMatrix<T>& rows) {
  Index kept = 0;
  for (Index k = 0; k < rows.rows(); ++k) {
    const T before = rows.row(k).norm();
    for (Index pass = 0; pass < 2 * kept; ++pass) {
      rows.row(k) -= rows.row(k).dot(rows.row(pass % kept)) * rows.row(pass % kept);
    }
    if (const T after = rows.row(k).norm(); after > T(1e-5) * before) {
      rows.row(kept++) = rows.row(k) / after;
    }
  }
  rows.conservativeResize(kept, rows.cols());
}

/// Up to `count` principal components of many long samples, one a row, by randomised subspace iteration (Halko et al.
/// 2011). No mean is taken off. Samples that are all zero get one component, which is zero.
template <Real T>
[[nodiscard]] Compressed<T> compress(const RowMatrix<T>& samples, Index count) {
  require(count > 0, "the number of components must be positive, but is ", count);
  require(samples.size() > 0 && std::isfinite(samples.sum()), "there must be samples, and finite ones");
  Matrix<T> mixes = Random(0).normal<T>(count + 10, samples.rows());
  RowMatrix<T> range;
  for (int pass = 0; pass < 3; ++pass) {
    range = mix_rows(mixes, samples);
    orthonormalize_rows(range);
    if (range.rows() == 0) {
      return {RowMatrix<T>::Zero(1, samples.cols()), Matrix<T>::Zero(1, samples.rows())};
    }
    RowMatrix<T> images = row_products(range, samples);
    if (pass < 2) {
      orthonormalize_rows(images);
    }
    mixes = images;
  }
  const Matrix<double> within = mixes.transpose().template cast<double>();
  const Eigen::SelfAdjointEigenSolver<Matrix<double>> solver(cross_product(within, within));
  const Matrix<T> turn =
      solver.eigenvectors().rightCols(std::min(count, range.rows())).rowwise().reverse().transpose().template cast<T>();
  return {mix_rows(turn, range), mix_rows<T>(turn, mixes)};
}

}  // namespace supple::detail
