#pragma once

#include "supple/io/archive.hpp"
#include "supple/potential/erased/hessian.hpp"

namespace supple::detail {

/// The slow part of a Hessian, carried from step to step while it serves. Assembling it costs as much as several
/// iterations. It is part of the state, so that a restored simulator goes on bit for bit.
template <Real T, int Dim>
class KeptHessian {
 public:
  void begin() {
    linearizations_ = 0;
    renewed_ = false;
  }

  /// Called for each linearisation at a state within its frames, with the weight of inertia or zero. Returns whether
  /// the slow part must be assembled. If not, `hessian` can revert to it.
  bool must_assemble(bool afresh, const Vector<T>& q, double weight, double size, ErasedHessian<T, Dim>& hessian) {
    const bool first = linearizations_++ == 0;
    if (hessian.kept() == nullptr) {
      return afresh;
    }
    hessian.move_to(q);
    if (afresh && first && weight > 0 && weight == weight_ && (q - state_).cwiseAbs().maxCoeff() < reach * size) {
      *hessian.kept() = matrix_;
      return false;
    }
    if (afresh) {
      renewed_ = true;
      next_state_ = q;
      next_weight_ = weight;
    }
    return afresh;
  }

  /// Ends a step.
  void accept(ErasedHessian<T, Dim>& hessian) {
    if (renewed_) {
      matrix_ = *hessian.kept();
      state_ = next_state_;
      weight_ = next_weight_;
    } else if (linearizations_ > most_linearizations) {
      weight_ = 0;
    }
  }

  void save(Archive& archive) const {
    if (weight_ > 0) {
      archive.put("hessian.matrix", matrix_);
      archive.put("hessian.state", state_);
      archive.put("hessian.weight", Vector<double, 1>(weight_));
    }
  }

  /// For a state of `size` coordinates.
  void restore(const Archive& archive, Index size, ErasedHessian<T, Dim>& hessian) {
    weight_ = 0;
    if (hessian.kept() != nullptr && archive.arrays.contains("hessian.weight")) {
      matrix_ = archive.matrix<T>("hessian.matrix", hessian.kept()->rows(), hessian.kept()->cols());
      state_ = archive.matrix<T>("hessian.state", size);
      weight_ = archive.matrix<double>("hessian.weight", 1)(0);
    }
  }

 private:
  static constexpr double reach = 0.02;  ///< Of a coordinate from where it was assembled, as a share of the size.
  static constexpr int most_linearizations = 3;  ///< More in a step say that it no longer serves.

  Matrix<T> matrix_;
  Vector<T> state_;
  double weight_ = 0;  ///< Zero if there is none.

  // Within a step.
  int linearizations_ = 0;
  bool renewed_ = false;
  Vector<T> next_state_;
  double next_weight_ = 0;
};

}  // namespace supple::detail
