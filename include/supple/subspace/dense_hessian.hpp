#pragma once

#include <algorithm>

#include <concepts>

#include <span>
#include <vector>

#include "supple/body/element_pack.hpp"
#include "supple/core/parallel.hpp"
#include "supple/core/table.hpp"
#include "supple/solve/dense.hpp"

namespace supple::detail {

/// The Hessian on the free handles of x = W h. It is the Kronecker structure of that basis that makes assembly cheap.
template <Real T, int Dim>
class DenseHessian {
 public:
  template <class S>
  explicit DenseHessian(const S& subspace)
      : handles_(subspace.free_handles()),
        weights_(subspace.weights().matrix()),
        mass_(subspace.mass()),
        matrix_(Matrix<T>::Zero(handles_ * Dim, handles_ * Dim)),
        spread_(handles_ * Dim, Dim) {}

  void clear(const Vector<T>& /*state*/) { matrix_.setZero(); }
  void keep() { kept_ = matrix_; }
  void revert() { matrix_ = kept_; }

  void add_mass(T scale) {
    for (Index row = 0; row < matrix_.rows(); ++row) {
      for (Index handle = 0; handle < handles_; ++handle) {
        matrix_(handle * Dim + row % Dim, row) += scale * mass_(handle, row / Dim);
      }
    }
  }

  void add_vertex(int vertex, const Tensor<T, Dim>& stiffness) {
    for (int row = 0; row < matrix_.rows(); ++row) {
      for (int axis = 0; axis < Dim; ++axis) {
        spread_(row, axis) = weights_(vertex, row / Dim) * stiffness(row % Dim, axis);
      }
    }
    for (Index col = 0; col < matrix_.cols(); ++col) {
      matrix_.col(col) += weights_(vertex, col / Dim) * spread_.col(col % Dim);
    }
  }

  /// `stiffness(pack)` gives each lane's second derivative by F, times its volume. With G the gradients of the weights,
  /// the block of axes (a, b) is the sum over cells of G A_ab G^T.
  template <std::invocable<const ElementPack<T, Dim>&> Stiffness>
  void add_cells(std::span<const ElementPack<T, Dim>> packs, const Stiffness& stiffness) {
    const Index grain = std::max<Index>(8, (std::ssize(packs) + max_parts - 1) / max_parts);
    parts_.resize(static_cast<std::size_t>((std::ssize(packs) + grain - 1) / grain));
    parallel_for(std::ssize(packs), grain, [&](Index begin, Index end) {
      Part& part = at(parts_, begin / grain);
      part.gradients.resize(handles_, (end - begin) * Dim * pack_size<T>);
      part.stresses.resize(handles_ * axis_pairs, part.gradients.cols());
      for (Index k = begin; k < end; ++k) {
        fill(at(packs, k), stiffness(at(packs, k)), (k - begin) * Dim, part);
      }
      part.sum.setZero(handles_ * axis_pairs, handles_);
      add_product_transposed(part.stresses, part.gradients, part.sum.data());
    });
    for (const Part& part : parts_) {
      for_each_pair([&](int pair, int a, int b) {
        for (Index i = 0; i < handles_; ++i) {
          for (Index j = 0; j < handles_; ++j) {
            const T value = part.sum(pair * handles_ + j, i);
            matrix_(i * Dim + a, j * Dim + b) += value;
            matrix_(j * Dim + b, i * Dim + a) += a == b ? 0 : value;
          }
        }
      });
    }
  }

  void factor() { factor_.compute(matrix_); }
  void solve(Vector<T>& vector) { factor_.solve(vector); }

 private:
  struct Part {
    Table<T> gradients;
    Table<T> stresses;
    RowMatrix<T> sum;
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

  [[gnu::flatten]] void fill(const ElementPack<T, Dim>& pack, const Tensor<Pack<T>, Dim * Dim>& stiffness, Index column,
                             Part& part) const {
    using Column = Tensor<Pack<T>, Dim, 1>;
    const Tensor<Pack<T>, Dim, Dim + 1> hats = pack.hats();
    for (Index handle = 0; handle < handles_; ++handle) {
      Tensor<Pack<T>, Dim + 1, 1> weights;
      for (Index lane = 0; lane < pack_size<T>; ++lane) {
#pragma GCC unroll 4
        for (int corner = 0; corner <= Dim; ++corner) {
          simd::set(weights[corner], lane, weights_(at(at(pack.corners, lane), corner), handle));
        }
      }
      const Column gradient = hats * weights;
      std::ranges::copy(gradient.parts, part.gradients.row(handle) + column);
      for_each_pair([&](int pair, int a, int b) {
        const auto between =
            Tensor<Pack<T>, Dim>::generate([&](int k, int l) { return stiffness(a + Dim * k, b + Dim * l); });
        std::ranges::copy((between * gradient).parts, part.stresses.row(pair * handles_ + handle) + column);
      });
    }
  }

  Index handles_;
  RowMatrix<T> weights_;
  Matrix<T> mass_;
  Matrix<T> matrix_;
  Matrix<T> kept_;
  Matrix<T> spread_;
  std::vector<Part> parts_;
  ShiftedCholesky factor_;
};

}  // namespace supple::detail
