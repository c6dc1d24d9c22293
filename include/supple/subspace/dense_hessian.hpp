#pragma once

#include <algorithm>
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

  void add_mass(T scale) {
    const int copies = basis().coordinates_per_column();
    for (Index col = 0; col < matrix_.cols(); ++col) {
      for (Index row = 0; row < columns_; ++row) {
        matrix_(row * copies + col % copies, col) += scale * subspace_.mass()(row, col / copies);
      }
    }
  }

  void add_vertex(int vertex, const Tensor<T, Dim>& stiffness) { springs_.emplace_back(vertex, stiffness); }

  /// Replaces what has been added so far, K, by X^T K X.
  void transform(const Matrix<T>& x) {
    parts_.resize(std::max<std::size_t>(parts_.size(), 1));
    Table<T>& rows = parts_[0].gradients;
    Table<T>& half = parts_[0].stresses;
    const Index size = matrix_.rows();
    rows.set_zero(size, size);
    rows.view() = matrix_;
    for (int pass = 0; pass < 2; ++pass) {
      half.resize(size, size);
      multiply(Strided<T>{x.data(), size, 1}, size, rows,
               [&](Index i, Index k, const Pack<T>& sum) { half.row(i)[k] = sum; });
      rows.view() = half.view().transpose();
    }
    matrix_ = rows.view();
  }

  /// A second derivative by all the coordinates.
  void add_matrix(const Matrix<T>& term) { matrix_ += term.topLeftCorner(matrix_.rows(), matrix_.cols()); }

  void add_cells(std::span<const ElementPack<T, Dim>> packs, CellStiffness<T, Dim> stiffness) {
    const Index grain = std::max<Index>(8, (std::ssize(packs) + max_parts - 1) / max_parts);
    const Index count = (std::ssize(packs) + grain - 1) / grain;
    parts_.resize(std::max(parts_.size(), static_cast<std::size_t>(count)));
    parallel_for(std::ssize(packs), grain, [&](Index begin, Index end) {
      Part& part = at(parts_, begin / grain);
      start(part);
      for (Index k = begin; k < end; ++k) {
        const Tensor<Pack<T>, Dim* Dim> values = stiffness(at(packs, k));
        if (basis().layout() == Layout::vectors) {
          add_by_vectors(at(packs, k), values, part);
        } else {
          add_by_weights(at(packs, k), values, part);
        }
      }
    });
    for (Index k = 0; k < count; ++k) {
      finish(at(parts_, k));
    }
  }

  void factor() {
    add_springs();
    if (subspace_.tangent_size() == matrix_.rows()) {
      factor_.compute(matrix_);
      return;
    }
    // J^T H J, for the tangent space of the bones.
    tangent_.resize(subspace_.tangent_size(), subspace_.tangent_size());
    for (Index col = 0; col < tangent_.cols(); ++col) {
      unit_.setZero(tangent_.cols());
      unit_(col) = 1;
      subspace_.lift(state_, unit_, change_);
      image_.setZero(matrix_.rows());
      for (Index k = 0; k < matrix_.cols(); ++k) {
        image_ += change_(k) * matrix_.col(k);
      }
      subspace_.restrict(state_, image_, unit_);
      tangent_.col(col) = unit_;
    }
    factor_.compute(tangent_);
  }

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

  void accumulate(Part& part) const {
    const Index rows = part.gradients.rows();
    const auto stresses = part.stresses.view();
    for (Index block = 0; block < blocks(); ++block) {
      multiply(Strided<T>{&stresses(block * rows, 0), 1, stresses.outerStride()}, columns_, part.gradients,
               [&](Index i, Index k, const Pack<T>& sum) { part.sum.row(block * columns_ + i)[k] += sum; });
    }
  }

  void finish(const Part& part) {
    const auto sum = part.sum.view();
    if (basis().layout() == Layout::vectors) {
      matrix_ += sum.transpose();
      return;
    }
    for_each_pair([&](int pair, int a, int b) {
      for (Index j = 0; j < columns_; ++j) {
        for (Index i = 0; i < columns_; ++i) {
          const T value = sum(pair * columns_ + j, i);
          matrix_(i * Dim + a, j * Dim + b) += value;
          matrix_(j * Dim + b, i * Dim + a) += a == b ? 0 : value;
        }
      }
    });
  }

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

  [[gnu::flatten]] void add_by_weights(const ElementPack<T, Dim>& pack, const Tensor<Pack<T>, Dim * Dim>& stiffness,
                                       Part& part) const {
    reserve(part, pack.count * Dim);
    for (Index lane = 0; lane < pack.count; ++lane) {
      for (Index k = 0; k < part.gradients.packs(); ++k) {
        const Tensor<Pack<T>, Dim, 1> slopes = gradient(pack, lane, 0, k);
        store(slopes, part.gradients, lane * Dim, k);
        for_each_pair([&](int pair, int a, int b) {
          const auto between = Tensor<Pack<T>, Dim>::generate(
              [&](int i, int j) { return Pack<T>(simd::get(stiffness(a + Dim * i, b + Dim * j), lane)); });
          store(between * slopes, part.stresses, (pair * pack.count + lane) * Dim, k);
        });
      }
    }
    accumulate(part);
  }

  [[gnu::flatten]] void add_by_vectors(const ElementPack<T, Dim>& pack, const Tensor<Pack<T>, Dim * Dim>& stiffness,
                                       Part& part) const {
    using Flat = Tensor<Pack<T>, Dim * Dim, 1>;
    reserve(part, pack.count * Dim * Dim);
    for (Index lane = 0; lane < pack.count; ++lane) {
      for (Index k = 0; k < part.gradients.packs(); ++k) {
        const auto by_axis = Tensor<Pack<T>, Dim>::of([&](int axis) { return gradient(pack, lane, axis, k); });
        const Flat strain = Flat::of([&](int i) { return by_axis(i / Dim, i % Dim); });
        store(strain, part.gradients, lane * Dim * Dim, k);
        for (int i = 0; i < Dim * Dim; ++i) {
          part.stresses.row(lane * Dim * Dim + i)[k] =
              inner(strain, Flat::of([&](int j) { return Pack<T>(simd::get(stiffness(j, i), lane)); }));
        }
      }
    }
    accumulate(part);
  }

  void add_springs() {
    if (springs_.empty()) {
      return;
    }
    const int rows = basis().rows_per_vertex();
    parts_.resize(std::max<std::size_t>(parts_.size(), 1));
    Part& part = parts_[0];
    start(part);
    reserve(part, std::ssize(springs_) * rows);
    for (Index i = 0; i < std::ssize(springs_); ++i) {
      const Tensor<T, Dim>& stiffness = at(springs_, i).second;
      const Index first = Index{at(springs_, i).first} * rows;
      for (Index k = 0; k < part.gradients.packs(); ++k) {
        if (basis().layout() == Layout::vectors) {
          const auto values =
              Tensor<Pack<T>, Dim, 1>::of([&](int axis) { return basis().table().row(first + axis)[k]; });
          store(values, part.gradients, i * Dim, k);
          store(to_tensor<Pack<T>>(to_matrix(stiffness)) * values, part.stresses, i * Dim, k);
        } else {
          const Pack<T> weights = part.gradients.row(i)[k] = basis().table().row(first)[k];
          for_each_pair([&](int pair, int a, int b) {
            part.stresses.row(pair * std::ssize(springs_) + i)[k] = weights * stiffness(a, b);
          });
        }
      }
    }
    accumulate(part);
    finish(part);
    springs_.clear();
  }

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
