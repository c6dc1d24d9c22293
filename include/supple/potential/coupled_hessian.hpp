#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "supple/potential/corrected_springs.hpp"
#include "supple/potential/rigid_colliders.hpp"
#include "supple/potential/rigid_level.hpp"
#include "supple/solve/dense.hpp"

namespace supple::detail {

/// The subspace's Hessian A, joined through the touches to that of the simulated colliders, D. It is solved by the
/// Schur complement, at the cost of one solve with A for each freedom of a collider that is touched:
///
///   [A -B; -B^T D] (x, z) = (a, d),   Y = A^-1 B,   (D - B^T Y) z = d + Y^T a,   x = A^-1 a + Y z
template <Real T, int Dim>
class CoupledHessian {
  using Rigid = RigidColliders<Dim>;
  using View = typename FloatingSpace<T, Dim>::View;
  static constexpr int freedoms = Rigid::freedoms;

 public:
  CoupledHessian(Polymorphic<ErasedHessian<T, Dim>> own, Index vertex_count)
      : own_(std::move(own)), corrected_(vertex_count), level_(vertex_count), vertices_(vertex_count) {}

  [[nodiscard]] ErasedHessian<T, Dim>& own() { return *own_; }  ///< A

  void add_mass(T scale) { own_->add_mass(scale); }
  void add_stencil(const Stencil<T, Dim>& stencil) { own_->add_stencil(stencil); }
  void add_curvature(const Curvature<T, Dim>& curvature) { own_->add_curvature(curvature); }
  void add_link(const Link<T>& link) { own_->add_link(link); }
  void add_cells(std::span<const ElementPack<T, Dim>> packs, CellStiffness<T, Dim> stiffness) {
    own_->add_cells(packs, stiffness);
  }

  // What acts at single vertices joins the rest in `factor`, and stays until it is dropped.
  void add_vertex(int vertex, const Tensor<T, Dim>& stiffness) { springs_.emplace_back(vertex, stiffness); }
  void add_touch(const Touch<T, Dim>& touch) {
    add_vertex(touch.vertex, touch.stiffness);
    touches_.push_back(touch);
  }
  void drop_springs() {
    springs_.clear();
    touches_.clear();
  }

  /// `view` is of the subspace's part of `state`, and `weight` that of inertia. The stiffnesses at vertices act through
  /// `corrected`, if there is one, and otherwise through the subspace. If `only_springs`, nothing else resists a rigid
  /// motion.
  void factor(const std::optional<PullBack<T, Dim>>& corrected, FloatingSpace<T, Dim>& space, const View& view,
              const Frames<Dim>& frames, const Rigid& rigid, const Vector<double>& state, double weight,
              bool only_springs);

  void solve(Vector<double>& vector, T tolerance);

 private:
  /// With A. The subspace's solver gets a vector of unit size, whose squares cannot leave the range of T.
  void solve_soft(Vector<double>& vector, T tolerance);

  /// Fills the k-th collider's block of D, and its columns of B and Y.
  void couple(const std::optional<PullBack<T, Dim>>& corrected, const ErasedSubspace<T, Dim>& subspace,
              const Vector<T>& q, const Frames<Dim>& frames, const Rigid& rigid, Index k,
              const typename Rigid::Frame& frame);

  Polymorphic<ErasedHessian<T, Dim>> own_;
  std::vector<typename ErasedHessian<T, Dim>::Spring> springs_;
  std::vector<Touch<T, Dim>> touches_;
  CorrectedSprings<T, Dim> corrected_;
  RigidLevel<T, Dim> level_;
  std::vector<Vector<double>> couplings_;
  std::vector<Vector<double>> responses_;
  Matrix<double> schur_;
  ShiftedCholesky factor_;

  // Scratch.
  IndexSet vertices_;
  Points<T, Dim> loads_;
  Vector<T> slope_;
  Vector<T> rounded_;
  Vector<double> soft_;
  Vector<double> rigid_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/potential/coupled_hessian.ipp"
#endif
