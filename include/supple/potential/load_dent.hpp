#pragma once

#include <array>
#include <span>
#include <utility>
#include <vector>

#include "supple/potential/coupled_hessian.hpp"
#include "supple/potential/loads.hpp"
#include "supple/solve/dense.hpp"

namespace supple::detail {

/// Writes the displacements that forces on some vertices give others, all on the surface and in the axes at rest, with
/// the subspace held: (sources, forces, targets, result).
template <Real T, int Dim>
using RestCompliance =
    FunctionRef<void(std::span<const int>, const Points<T, Dim>&, std::span<const int>, Points<T, Dim>&)>;

/// A program's `Loads` on a body whose correction has a compliance G. Their forces F dent the surface by R G R^T F,
/// where R is its rotation. Springs of stiffness K lie in series with that dent, so with r from the undented surface to
/// their goals,
///
///   F = (K^-1 + R G R^T)^-1 (r - the constant forces' dent)
///
/// Contact does not feel this dent, nor do the springs feel that of contact.
template <Real T, int Dim>
class LoadDent {
 public:
  explicit LoadDent(Body<T, Dim> body) : body_(std::move(body)) {}

  /// The next evaluation takes the loads and the rotations for a whole solve.
  void begin() { stale_ = true; }

  void mark(const Loads<T, Dim>& loads, Shape<T, Dim>& shape);
  double evaluate(const Loads<T, Dim>& loads, RestCompliance<T, Dim> compliance, const Shape<T, Dim>& shape,
                  Slope<T, Dim>& slope);
  void linearize(const Loads<T, Dim>& loads, const Shape<T, Dim>& shape, CoupledHessian<T, Dim>& hessian) const;

  /// Finds the dent of the forces last evaluated. `place` writes the undented displacements of the surface.
  void finish(RestCompliance<T, Dim> compliance, const Frames<Dim>& frames, FunctionRef<void(Points<T, Dim>&)> place);
  void add(std::span<const int> vertices, Points<T, Dim>& displacements) const;

 private:
  using Square = Tensor<double, Dim>;

  /// Of the surface at a vertex since rest, within its frame.
  [[nodiscard]] Square rotation(int vertex, const Frames<Dim>& frames, const Points<T, Dim>& displacements) const;

  void prepare(const Loads<T, Dim>& loads, RestCompliance<T, Dim> compliance, const Shape<T, Dim>& shape);

  Body<T, Dim> body_;
  std::vector<std::array<int, Dim>> faces_;  ///< One at each vertex of the surface, once there has been a load.
  bool stale_ = true;
  Indices loaded_;            ///< On the surface.
  Indices springs_;           ///< Those with a spring.
  Matrix<double> stiffness_;  ///< Among the springs, in the world's axes.
  Vector<double> offsets_;    ///< The constant forces' dent at them.
  Points<T, Dim> forces_;     ///< As last evaluated, within the frames.
  Points<T, Dim> dent_;
  bool dented_ = false;

  // Scratch.
  Points<T, Dim> rest_forces_;
  Points<T, Dim> displacements_;
  Vector<double> gaps_;
  ShiftedCholesky factor_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/potential/load_dent.ipp"
#endif
