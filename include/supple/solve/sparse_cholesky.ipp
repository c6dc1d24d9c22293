#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "supple/solve/sparse_cholesky.hpp"

#include <Eigen/Cholesky>
#include <Eigen/SparseCore>

namespace supple::detail {

SUPPLE_INLINE SparseCholesky::SparseCholesky(const Eigen::SparseMatrix<double>& matrix, const Matrix<double>& places)
    : tree_(matrix, places), rank_(tree_.order().size()), fronts_(tree_.nodes().size()) {
  for (int i = 0; i < matrix.rows(); ++i) {
    at(rank_, at(tree_.order(), i)) = i;
  }
  std::vector<Indices> levels(static_cast<std::size_t>(tree_.nodes().back().height) + 1);
  for (int node = 0; node < std::ssize(fronts_); ++node) {
    at(levels, at(tree_.nodes(), node).height).push_back(node);
  }
  std::vector<Matrix<double>> updates(fronts_.size());
  for (const Indices& level : levels) {
    parallel_for(std::ssize(level), [&](Index i) { eliminate(matrix, at(level, i), updates); });
  }
}

SUPPLE_INLINE Matrix<double> SparseCholesky::solve(const Matrix<double>& right) const {
  Matrix<double> result(right.rows(), right.cols());
  parallel_for(right.cols(), 32, [&](Index begin, Index end) {
    Table<double> x(right.rows(), end - begin);
    Table<double>::View ordered = x.view();
    const auto for_each_entry = [&](const auto& visit) {
      for (Index col = begin; col < end; ++col) {
        for (Index row = 0; row < right.rows(); ++row) {
          visit(ordered(at(rank_, row), col - begin), row, col);
        }
      }
    };
    for_each_entry([&](double& entry, Index row, Index col) { entry = right(row, col); });
    substitute(x);
    for_each_entry([&](double entry, Index row, Index col) { result(row, col) = entry; });
  });
  return result;
}

SUPPLE_INLINE void SparseCholesky::eliminate(const Eigen::SparseMatrix<double>& matrix, int number,
                                             std::vector<Matrix<double>>& updates) {
  const Dissection::Node& node = at(tree_.nodes(), number);
  Front& front = at(fronts_, number);
  const auto for_each_entry = [&](const auto& visit) {
    for (int col = node.begin; col < node.end; ++col) {
      for (Eigen::SparseMatrix<double>::InnerIterator entry(matrix, at(tree_.order(), col)); entry; ++entry) {
        if (const int row = at(rank_, entry.row()); row >= col) {
          visit(row, col, entry.value());
        }
      }
    }
  };

  Indices& later = front.later;
  for_each_entry([&](int row, int /*col*/, double /*value*/) { later.push_back(row); });
  for (const int child : node.children) {
    later.insert(later.end(), at(fronts_, child).later.begin(), at(fronts_, child).later.end());
  }
  std::erase_if(later, [&](int row) { return row < node.end; });
  std::ranges::sort(later);
  later.erase(std::unique(later.begin(), later.end()), later.end());

  const Index own = node.end - node.begin;
  const Index rest = std::ssize(later);
  const auto local = [&](int row) {
    return static_cast<int>(row < node.end ? row - node.begin
                                           : own + (std::ranges::lower_bound(later, row) - later.begin()));
  };
  Matrix<double> dense = Matrix<double>::Zero(own + rest, own + rest);
  for_each_entry([&](int row, int col, double value) { dense(local(row), local(col)) = value; });
  for (const int child : node.children) {
    Indices rows = at(fronts_, child).later;
    std::ranges::transform(rows, rows.begin(), local);
    const Matrix<double> update = std::move(at(updates, child));
    for (Index j = 0; j < update.cols(); ++j) {
      for (Index i = j; i < update.rows(); ++i) {
        dense(at(rows, i), at(rows, j)) += update(i, j);
      }
    }
  }

  Matrix<double>& update = at(updates, number);
  update = dense.bottomRightCorner(rest, rest);
  front.inverse.setIdentity(own, own);
  front.below = dense.bottomLeftCorner(rest, own);
  if (own > 0) {
    const Eigen::LLT<Matrix<double>> factor(Matrix<double>(dense.topLeftCorner(own, own)));
    require(factor.info() == Eigen::Success && std::isfinite(factor.matrixLLT().sum()),
            "the matrix is not positive definite");
    factor.matrixL().solveInPlace(front.inverse);
    if (rest > 0) {
      factor.matrixU().solveInPlace<Eigen::OnTheRight>(front.below);
      update.selfadjointView<Eigen::Lower>().rankUpdate(front.below, -1);
    }
  }
}

SUPPLE_INLINE void SparseCholesky::substitute(Table<double>& x) const {
  Table<double> own;
  Table<double> later;
  const auto strided = [](const Matrix<double>& matrix) { return Strided<double>{matrix.data(), 1, matrix.rows()}; };
  const auto apply_inverse = [&](Strided<double> inverse, const Dissection::Node& node) {
    own.resize(node.end - node.begin, x.cols());
    std::copy(x.row(node.begin), x.row(node.end), own.row(0));
    multiply(inverse, own.rows(), own,
             [&](Index i, Index k, const Pack<double>& sum) { x.row(node.begin + i)[k] = sum; });
  };
  for (std::size_t number = 0; number < fronts_.size(); ++number) {
    const auto& node = tree_.nodes()[number];
    const Front& front = fronts_[number];
    apply_inverse(strided(front.inverse), node);
    std::copy(x.row(node.begin), x.row(node.end), own.row(0));
    multiply(strided(front.below), front.below.rows(), own,
             [&](Index i, Index k, const Pack<double>& sum) { x.row(at(front.later, i))[k] -= sum; });
  }
  for (std::size_t number = fronts_.size(); number-- > 0;) {
    const auto& node = tree_.nodes()[number];
    const Front& front = fronts_[number];
    later.resize(front.below.rows(), x.cols());
    for (Index i = 0; i < later.rows(); ++i) {
      std::copy_n(x.row(at(front.later, i)), x.packs(), later.row(i));
    }
    multiply(strided(front.below).transposed(), front.below.cols(), later,
             [&](Index i, Index k, const Pack<double>& sum) { x.row(node.begin + i)[k] -= sum; });
    apply_inverse(strided(front.inverse).transposed(), node);
  }
}

SUPPLE_INLINE void decouple(Eigen::SparseMatrix<double>& matrix, const std::vector<bool>& fixed) {
  matrix.prune(
      [&](Index row, Index col, double /*value*/) { return row == col || !(at(fixed, row) || at(fixed, col)); });
  for (Index i = 0; i < matrix.cols(); ++i) {
    if (at(fixed, i)) {
      matrix.coeffRef(i, i) = 1;
    }
  }
}

SUPPLE_INLINE Matrix<double> solve_with_fixed(Eigen::SparseMatrix<double> matrix, const Matrix<double>& places,
                                              const std::vector<bool>& fixed, Matrix<double> values) {
  for (Index col = 0; col < matrix.cols(); ++col) {
    for (Eigen::SparseMatrix<double>::InnerIterator entry(matrix, col); entry && at(fixed, col); ++entry) {
      if (!at(fixed, entry.row())) {
        values.row(entry.row()) -= entry.value() * values.row(col);
      }
    }
  }
  decouple(matrix, fixed);
  return SparseCholesky(matrix, places).solve(values);
}

}  // namespace supple::detail
