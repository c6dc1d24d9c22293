#pragma once

#include <utility>

#include "supple/core/polymorphic.hpp"
#include "supple/potential/coupled_hessian.hpp"
#include "supple/potential/pose_track.hpp"

namespace supple::detail {

/// The calls of `Potential`, and two that some potentials have.
template <Real T, int Dim>
class ErasedPotential : public Interface {
 public:
  [[nodiscard]] virtual bool abrupt() const = 0;
  virtual void mark(Shape<T, Dim>& shape) = 0;
  virtual double evaluate(const Shape<T, Dim>& shape, Slope<T, Dim>& slope) = 0;
  virtual void linearize(const Shape<T, Dim>& shape, CoupledHessian<T, Dim>& hessian) = 0;

  /// Before a step from state q. `weight` is that of inertia.
  virtual void begin_step(const Vector<T>& q, const PoseTrack<T>& poses, T weight) = 0;

  /// Whether it acts between the body's pieces, which must then share a frame.
  [[nodiscard]] virtual bool joins_pieces() const = 0;
};

template <class P, Real T, int Dim>
  requires Potential<P, T, Dim>
class PotentialOf final : public ErasedPotential<T, Dim> {
 public:
  explicit PotentialOf(P potential) : potential_(std::move(potential)) {}

  [[nodiscard]] P& get() { return potential_; }
  [[nodiscard]] const P& get() const { return potential_; }

  [[nodiscard]] bool abrupt() const override { return P::abrupt; }
  void mark(Shape<T, Dim>& shape) override { potential_.mark(shape); }
  double evaluate(const Shape<T, Dim>& shape, Slope<T, Dim>& slope) override {
    return potential_.evaluate(shape, slope);
  }
  void linearize(const Shape<T, Dim>& shape, CoupledHessian<T, Dim>& hessian) override {
    potential_.linearize(shape, hessian);
  }

  void begin_step(const Vector<T>& q, const PoseTrack<T>& poses, T weight) override {
    if constexpr (requires { potential_.begin_step(q, poses, weight); }) {
      potential_.begin_step(q, poses, weight);
    }
  }

  [[nodiscard]] bool joins_pieces() const override {
    if constexpr (requires { potential_.joins_pieces(); }) {
      return potential_.joins_pieces();
    } else {
      return false;
    }
  }

 private:
  P potential_;
};

}  // namespace supple::detail
