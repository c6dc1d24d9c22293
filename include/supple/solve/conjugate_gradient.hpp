#pragma once

#include <concepts>

#include "supple/core/types.hpp"

namespace supple::detail {

/// A linear map that writes its result for the first vector into the second.
template <class F, class T>
concept LinearMap = std::invocable<const F&, const Vector<T>&, Vector<T>&>;

/// Preconditioned conjugate gradients. It keeps its buffers, so that later solves do not allocate.
template <Real T>
class ConjugateGradient {
 public:
  /// Replaces b by the solution of A x = b, once the residual has fallen by `tolerance` in the preconditioner's norm.
  /// Returns the number of iterations. Stopped early, x still points downhill.
  template <LinearMap<T> Multiply, LinearMap<T> Precondition>
  int solve(const Multiply& multiply, const Precondition& precondition, Vector<T>& b, T tolerance, int max_iterations) {
    residual_ = b;
    b.setZero();
    image_.resize(b.size());
    precondition(residual_, image_);
    direction_ = image_;
    T size = residual_.dot(image_);
    const T goal = tolerance * tolerance * size;
    int iteration = 0;
    for (; iteration < max_iterations && size > goal; ++iteration) {
      multiply(direction_, image_);
      const T curvature = direction_.dot(image_);
      if (curvature <= 0) {
        b += T(iteration == 0 ? 1 : 0) * direction_;
        break;
      }
      b += (size / curvature) * direction_;
      residual_ -= (size / curvature) * image_;
      precondition(residual_, image_);
      const T next = residual_.dot(image_);
      direction_ = image_ + (next / size) * direction_;
      size = next;
    }
    return iteration;
  }

 private:
  Vector<T> residual_;
  Vector<T> direction_;
  Vector<T> image_;
};

}  // namespace supple::detail
