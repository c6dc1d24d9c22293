#pragma once

#include <span>
#include <vector>

#include "supple/solve/dense.hpp"
#include "supple/subspace/projected_curvature.hpp"
#include "supple/subspace/projected_stiffness.hpp"

namespace supple {

template <Real T, int Dim>
class FloatingModes;

}  // namespace supple

namespace supple::detail {

/// The Hessian on the steps of `FloatingModes`, solved by Cholesky. Strain acts on the fields alone, so that no
/// rounding of a stiff body's cells resists its rigid motion.
template <Real T, int Dim>
class FloatingHessian {
 public:
  explicit FloatingHessian(const FloatingModes<T, Dim>& subspace)
      : subspace_(subspace),
        projection_(subspace_.fields(), subspace_.fields().size()),
        matrix_(Matrix<T>::Zero(subspace.tangent_size(), subspace.tangent_size())),
        kept_(matrix_) {}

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

  /// What is kept holds in any frame, and so can serve later steps, from another state.
  [[nodiscard]] Matrix<T>& kept() { return kept_; }
  void move_to(const Vector<T>& state) { state_ = state; }

  void add_mass(T scale);
  void add_vertex(int vertex, const Tensor<T, Dim>& stiffness) { springs_.add_block(vertex, vertex, stiffness); }
  void add_cells(std::span<const ElementPack<T, Dim>> packs, CellStiffness<T, Dim> stiffness);
  void add_curvature(const Curvature<T, Dim>& curvature);

  void factor() {
    add_curvature(springs_);
    springs_.clear();
    factor_.compute(matrix_);
  }

  void solve(Vector<T>& vector, T /*tolerance*/) { factor_.solve(vector); }

 private:
  FloatingModes<T, Dim> subspace_;
  ProjectedStiffness<T, Dim> projection_;
  ProjectedCurvature<T, Dim> others_;
  Vector<T> state_;
  Matrix<T> matrix_;
  Matrix<T> kept_;
  Curvature<T, Dim> springs_;
  ShiftedCholesky factor_;

  // Scratch.
  Matrix<T> block_;
  Vector<T> unit_;
  Vector<T> change_;
  Vector<T> image_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/subspace/floating_hessian.ipp"
#endif
