#pragma once

#include <algorithm>
#include <type_traits>
#include <vector>

#include "supple/potential/concept.hpp"
#include "supple/potential/corrected_springs.hpp"
#include "supple/potential/matrix_free_hessian.hpp"
#include "supple/potential/rigid_colliders.hpp"
#include "supple/solve/dense.hpp"
#include "supple/solve/linear_solver.hpp"

namespace supple::detail {

template <Subspace S, LinearSolver L>
[[nodiscard]] consteval auto choose_hessian() {
  if constexpr (std::same_as<L, DirectSolver> && requires { typename S::DirectHessian; }) {
    return std::type_identity<typename S::DirectHessian>();
  } else if constexpr (!std::same_as<L, MatrixFreeSolver> && requires { typename S::Hessian; }) {
    return std::type_identity<typename S::Hessian>();
  } else {
    return std::type_identity<MatrixFreeHessian<S>>();
  }
}

/// The subspace's Hessian A, joined through the touches to that of the simulated colliders, D. It is solved by the
/// Schur complement, at the cost of one solve with A for each freedom of a collider that is touched:
///
///   [A -B; -B^T D] (x, z) = (a, d),   Y = A^-1 B,   (D - B^T Y) z = d + Y^T a,   x = A^-1 a + Y z
///
/// If `Corrects`, the stiffnesses at vertices act through the smooth corrections.
template <Subspace S, LinearSolver L, bool Corrects>
class CoupledHessian : public decltype(choose_hessian<S, L>())::type {
  using Own = typename decltype(choose_hessian<S, L>())::type;
  using T = typename S::Scalar;
  static constexpr int dim = S::dim;
  using Rigid = RigidColliders<T, dim>;
  static constexpr int freedoms = Rigid::freedoms;

 public:
  explicit CoupledHessian(const S& subspace) : Own(subspace), vertices_(subspace.body().vertex_count()) {}

  void add_vertex(int vertex, const Tensor<T, dim>& stiffness) {
    if constexpr (Corrects) {
      springs_.add(vertex, stiffness);
    } else {
      Own::add_vertex(vertex, stiffness);
    }
  }

  void add_touch(const Touch<T, dim>& touch) {
    add_vertex(touch.vertex, touch.stiffness);
    touches_.push_back(touch);
  }

  /// `q` is the subspace's part of `state`.
  template <Correction R>
  void factor(const Corrected<S, R>& base, const Vector<T>& q, const Rigid& rigid, const Vector<T>& state) {
    const S& subspace = *base.subspace;
    if constexpr (Corrects) {
      Own::add_matrix(springs_.gather(base, q));
    }
    Own::factor();
    const Index size = rigid.count() * freedoms;
    schur_.setZero(size, size);
    couplings_.resize(static_cast<std::size_t>(size));
    responses_.resize(couplings_.size());
    for (Index k = 0; k < rigid.count(); ++k) {
      couple(base, q, rigid, k, rigid.frame(state, k));
    }
    touches_.clear();
    if (size > 0) {
      for (Index col = 0; col < size; ++col) {
        // Nothing resists the turning of a smooth ball at rest.
        schur_(col, col) += T(1e-7) * subspace.body().material().young * (dim == 2 ? 1 : subspace.body().size());
        for (Index row = col; row < size; ++row) {
          schur_(row, col) -= at(couplings_, row).dot(at(responses_, col));
        }
      }
      factor_.compute(schur_);
    }
  }

  void solve(Vector<T>& vector) {
    if (schur_.size() == 0) {
      Own::solve(vector, T(1e-2));
      return;
    }
    soft_ = vector.head(vector.size() - schur_.rows());
    rigid_ = vector.tail(schur_.rows());
    for (Index k = 0; k < rigid_.size(); ++k) {
      rigid_(k) += at(responses_, k).dot(soft_);
    }
    factor_.solve(rigid_);
    Own::solve(soft_, T(1e-2));
    for (Index k = 0; k < rigid_.size(); ++k) {
      soft_ += rigid_(k) * at(responses_, k);
    }
    std::ranges::copy(rigid_, std::copy_n(soft_.data(), soft_.size(), vector.data()));
  }

 private:
  /// Fills the k-th collider's block of D, and its columns of B and Y.
  template <Correction R>
  void couple(const Corrected<S, R>& base, const Vector<T>& q, const Rigid& rigid, Index k,
              const typename Rigid::Frame& frame) {
    const S& subspace = *base.subspace;
    const Tensor<T, freedoms> inertia = rigid.inertia(frame, k);
    loads_.resize(subspace.body().vertex_count(), dim);
    vertices_.clear();
    for (const Touch<T, dim>& touch : touches_) {
      if (touch.collider == rigid.collider(k)) {
        vertices_.insert({&touch.vertex, 1});
      }
    }
    for (int col = 0; col < freedoms; ++col) {
      for (const int vertex : vertices_.items()) {
        set_point(loads_, vertex, Vector<T, dim>::Zero());
      }
      Tensor<T, freedoms, 1> own = inertia[col];
      for (const Touch<T, dim>& touch : touches_) {
        if (touch.collider == rigid.collider(k)) {
          const Tensor<T, dim, freedoms> motions = frame.motions(to_tensor<T>(touch.place));
          add_point(loads_, touch.vertex, to_matrix(touch.stiffness * motions[col]));
          own += motions.transpose() * (touch.stiffness * motions[col]);
        }
      }
      std::ranges::copy(own.parts, &schur_(k * freedoms, k * freedoms + col));
      slope_.setZero(q.size());
      if constexpr (Corrects) {
        base.pull_back(q, vertices_.items(), loads_, slope_);
      } else {
        subspace.pull_back(q, vertices_.items(), loads_, slope_);
      }
      subspace.restrict(q, slope_, at(couplings_, k * freedoms + col));
      // The complement is a small difference of large stiffnesses, so these solves must be close.
      Own::solve(at(responses_, k * freedoms + col) = at(couplings_, k * freedoms + col), T(1e-4));
    }
  }

  CorrectedSprings<T, dim> springs_;
  std::vector<Touch<T, dim>> touches_;
  std::vector<Vector<T>> couplings_;
  std::vector<Vector<T>> responses_;
  Matrix<T> schur_;
  ShiftedCholesky factor_;
  IndexSet vertices_;
  Points<T, dim> loads_;
  Vector<T> slope_;
  Vector<T> soft_;
  Vector<T> rigid_;
};

}  // namespace supple::detail
