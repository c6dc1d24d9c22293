#pragma once

#include <algorithm>
#include <concepts>
#include <limits>
#include <span>
#include <vector>

#include "supple/body/element_pack.hpp"
#include "supple/core/parallel.hpp"
#include "supple/core/table.hpp"

#include <Eigen/Cholesky>

namespace supple::detail {

/// The Hessian on the free handles of x = W h. It is the Kronecker structure of that basis that makes assembly cheap.
template <Real T, int Dim>
class DenseHessian {
 public:
  template <class S>
  explicit DenseHessian(const S& subspace)
      : handles_(subspace.free_handles()),
        weights_(subspace.weights().matrix().leftCols(handles_)),
        mass_(subspace.mass().topLeftCorner(handles_, handles_)),
        matrix_(Matrix<T>::Zero(handles_ * Dim, handles_ * Dim)),
        spread_(handles_ * Dim, Dim) {}

  void clear() { matrix_.setZero(); }
  void keep() { kept_ = matrix_; }
  void revert() { matrix_ = kept_; }

  void add_mass(T scale) {
    for (int axis = 0; axis < Dim; ++axis) {
      block(axis, axis) += scale * mass_;
    }
  }

  void add_vertex(int vertex, const Matrix<T, Dim>& stiffness) {
    for (Index handle = 0; handle < handles_; ++handle) {
      spread_.template middleRows<Dim>(handle * Dim) = weights_(vertex, handle) * stiffness;
    }
    for (Index handle = 0; handle < handles_; ++handle) {
      matrix_.template middleCols<Dim>(handle * Dim) += weights_(vertex, handle) * spread_;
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
        block(a, b) += part.sum.middleRows(pair * handles_, handles_).transpose();
        if (a != b) {
          block(b, a) += part.sum.middleRows(pair * handles_, handles_);
        }
      });
    }
  }

  /// A free body at rest has no stiffness against rigid motion, so the diagonal is raised until it factors.
  void factor() {
    require(matrix_.allFinite(), "the Hessian is not finite");
    for (double shift = std::numeric_limits<T>::epsilon(); shift < 1; shift *= 10) {
      shifted_ = matrix_.template cast<double>();
      shifted_.diagonal() *= 1 + shift;
      if (factor_.compute(shifted_).info() == Eigen::Success) {
        return;
      }
    }
    fail("the Hessian is singular: a handle moves nothing that has mass or stiffness");
  }

  void solve(Vector<T>& vector) {
    solution_ = vector.template cast<double>();
    factor_.solveInPlace(solution_);
    vector = solution_.cast<T>();
  }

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

  [[nodiscard]] auto block(int a, int b) {
    return matrix_(Eigen::seqN(a, handles_, Dim), Eigen::seqN(b, handles_, Dim));
  }

  [[gnu::flatten]] void fill(const ElementPack<T, Dim>& pack, const Tensor<Pack<T>, Dim * Dim>& stiffness, Index column,
                             Part& part) const {
    using Column = Tensor<Pack<T>, Dim, 1>;
    const Tensor<Pack<T>, Dim, Dim + 1> hats = pack.hats();
    for (Index handle = 0; handle < handles_; ++handle) {
      Tensor<Pack<T>, Dim + 1, 1> weights;
      for (Index lane = 0; lane < pack_size<T>; ++lane) {
        simd::set(weights, lane,
                  at(pack.corners, lane).unaryExpr([&](int vertex) { return weights_(vertex, handle); }));
      }
      const Column gradient = hats.lazyProduct(weights);
      Column::Map(part.gradients.row(handle) + column) = gradient;
      for_each_pair([&](int pair, int a, int b) {
        using Strides = Eigen::Stride<Dim * Dim * Dim, Dim>;
        const Eigen::Map<const Tensor<Pack<T>, Dim>, Eigen::Unaligned, Strides> between(&stiffness(a, b));
        Column::Map(part.stresses.row(pair * handles_ + handle) + column) = between.lazyProduct(gradient);
      });
    }
  }

  Index handles_;
  RowMatrix<T> weights_;
  Matrix<T> mass_;
  Matrix<T> matrix_;
  Matrix<T> kept_;
  Matrix<T, Eigen::Dynamic, Dim> spread_;
  std::vector<Part> parts_;
  Matrix<double> shifted_;
  Eigen::LLT<Matrix<double>> factor_;
  Vector<double> solution_;
};

}  // namespace supple::detail
