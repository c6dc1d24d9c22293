#pragma once

#include <concepts>
#include <span>
#include <utility>
#include <vector>

#include "supple/body/basis.hpp"
#include "supple/body/element_pack.hpp"
#include "supple/core/parallel.hpp"
#include "supple/core/table.hpp"
#include "supple/solve/dense.hpp"

namespace supple {

template <Real T, int Dim>
class ReducedSpace;

}  // namespace supple

namespace supple::detail {

/// The Hessian on the movable coordinates of a reduced subspace, solved by Cholesky.
template <Real T, int Dim>
class DenseHessian {
 public:
  explicit DenseHessian(const ReducedSpace<T, Dim>& subspace)
      : subspace_(subspace),
        columns_(subspace.movable_size() / basis().coordinates_per_column()),
        matrix_(Matrix<T>::Zero(subspace.movable_size(), subspace.movable_size())) {}

  void clear(const Vector<T>& state) {
    state_ = state;
    matrix_.setZero();
    springs_.clear();
  }

  void keep() { kept_ = matrix_; }

  void revert() {
    matrix_ = kept_;
    springs_.clear();
  }

  void add_mass(T scale);

  void add_vertex(int vertex, const Tensor<T, Dim>& stiffness) { springs_.emplace_back(vertex, stiffness); }

  /// Replaces what has been added so far, K, by X^T K X.
  void transform(const Matrix<T>& x);

  /// A second derivative by all the coordinates.
  void add_matrix(const Matrix<T>& term) { matrix_ += term.topLeftCorner(matrix_.rows(), matrix_.cols()); }

  void add_cells(std::span<const ElementPack<T, Dim>> packs, CellStiffness<T, Dim> stiffness);

  void factor();

  void solve(Vector<T>& vector, T /*tolerance*/) { factor_.solve(vector); }

 private:
  /// One thread's sum of G^T A G, where G takes the coordinates to strains or displacements. For weights G is a
  /// Kronecker product, and the sum has a block for each pair of axes.
  struct Part {
    Table<T> gradients;
    Table<T> stresses;
    Table<T> sum;
  };

  static constexpr int axis_pairs = Dim * (Dim + 1) / 2;
  static constexpr Index max_parts = 16;

  template <class Visit>
  static void for_each_pair(const Visit& visit) {
    for (int a = 0, pair = 0; a < Dim; ++a) {
      for (int b = a; b < Dim; ++b) {
        visit(pair++, a, b);
      }
    }
  }

  [[nodiscard]] const Basis<T, Dim>& basis() const { return subspace_.basis(); }
  [[nodiscard]] Index blocks() const { return basis().layout() == Layout::vectors ? 1 : axis_pairs; }

  void start(Part& part) const { part.sum.set_zero(blocks() * columns_, columns_); }

  /// Sizes G to `rows` rows, and A G to as many in each block.
  void reserve(Part& part, Index rows) const {
    part.gradients.resize(rows, columns_);
    part.stresses.resize(rows * blocks(), columns_);
  }

  void accumulate(Part& part) const;

  void finish(const Part& part);

  /// The k-th pack of the gradients, within one lane's cell, of the basis's rows for an axis.
  [[nodiscard]] Tensor<Pack<T>, Dim, 1> gradient(const ElementPack<T, Dim>& pack, Index lane, int axis, Index k) const {
    const auto corner = [&](int i) {
      return basis().table().row(Index{at(at(pack.corners, lane), i)} * basis().rows_per_vertex() + axis)[k];
    };
    const auto edges = Tensor<Pack<T>, Dim, 1>::of([&](int i) { return corner(i + 1) - corner(0); });
    return Tensor<Pack<T>, Dim>::generate(
               [&](int i, int j) { return Pack<T>(simd::get(pack.inverse_edges(j, i), lane)); }) *
           edges;
  }

  void add_by_weights(const ElementPack<T, Dim>& pack, const Tensor<Pack<T>, Dim * Dim>& stiffness, Part& part) const;

  void add_by_vectors(const ElementPack<T, Dim>& pack, const Tensor<Pack<T>, Dim * Dim>& stiffness, Part& part) const;

  void add_springs();

  template <int Rows>
  static void store(const Tensor<Pack<T>, Rows, 1>& values, Table<T>& table, Index row, Index k) {
#pragma GCC unroll 9
    for (int i = 0; i < Rows; ++i) {
      table.row(row + i)[k] = values[i];
    }
  }

  ReducedSpace<T, Dim> subspace_;
  Index columns_;  ///< Of the basis's matrix, that are movable.
  Vector<T> state_;
  Matrix<T> matrix_;
  Matrix<T> kept_;
  std::vector<std::pair<int, Tensor<T, Dim>>> springs_;  ///< At vertices. They join the matrix together, in `factor`.
  std::vector<Part> parts_;
  Matrix<T> tangent_;
  Vector<T> unit_;
  Vector<T> change_;
  Vector<T> image_;
  ShiftedCholesky factor_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/subspace/dense_hessian.ipp"
#endif
