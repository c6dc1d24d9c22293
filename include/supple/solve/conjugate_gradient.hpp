#pragma once

#include <concepts>
#include <limits>
#include <utility>

#include "supple/core/parallel.hpp"
#include "supple/core/types.hpp"

namespace supple::detail {

/// A linear map that writes its result for the first vector into the second.
template <class F, class T>
concept LinearMap = std::invocable<const F&, const Vector<T>&, Vector<T>&>;

/// Preconditioned conjugate gradients. It keeps its buffers, so that later solves do not allocate.
template <Real T>
class ConjugateGradient {
 public:
  /// Threads take the vectors `grain` entries at a time. If the maps share out their rows alike, each thread's entries
  /// stay in its own cache. By default one thread takes all.
  ConjugateGradient() = default;
  explicit ConjugateGradient(Index grain) : grain_(grain) {}

  /// Replaces b by the solution of A x = b, once the residual has fallen by `tolerance` in the preconditioner's norm.
  /// Returns the number of iterations. Stopped early, x still points downhill.
  template <LinearMap<T> Multiply, LinearMap<T> Precondition>
  int solve(const Multiply& multiply, const Precondition& precondition, Vector<T>& b, T tolerance, int max_iterations) {
    for (Vector<T>* const own : {&residual_, &direction_, &image_}) {
      own->resize(b.size());
    }
    for_each_range([&](const auto& part) {
      part(residual_) = part(b);
      part(b).setZero();
      part(direction_).setZero();
    });
    T size = 0;
    T goal = 0;
    for (int iteration = 0;; ++iteration) {
      precondition(residual_, image_);
      const T last = std::exchange(size, dot(residual_, image_));
      goal = iteration == 0 ? tolerance * tolerance * size : goal;
      if (iteration == max_iterations || !(size > goal)) {
        return iteration;
      }
      const T carried = iteration == 0 ? 0 : size / last;
      for_each_range([&](const auto& part) { part(direction_) = part(image_) + carried * part(direction_); });
      multiply(direction_, image_);
      const T curvature = dot(direction_, image_);
      if (curvature <= 0) {
        b += T(iteration == 0 ? 1 : 0) * direction_;
        return iteration;
      }
      for_each_range([&](const auto& part) {
        part(b) += (size / curvature) * part(direction_);
        part(residual_) -= (size / curvature) * part(image_);
      });
    }
  }

 private:
  /// Calls `visit(part)` on several threads, where `part(vector)` is that call's range of it.
  template <class Visit>
  void for_each_range(const Visit& visit) const {
    parallel_for(residual_.size(), grain_, [&](Index begin, Index end) {
      visit([=](Vector<T>& vector) { return Vector<T>::Map(vector.data() + begin, end - begin); });
    });
  }

  [[nodiscard]] T dot(const Vector<T>& a, const Vector<T>& b) {
    sums_.resize((a.size() + grain_ - 1) / grain_);
    parallel_for(a.size(), grain_, [&](Index begin, Index end) {
      sums_(begin / grain_) =
          Vector<T>::Map(a.data() + begin, end - begin).dot(Vector<T>::Map(b.data() + begin, end - begin));
    });
    return sums_.sum();
  }

  Index grain_ = std::numeric_limits<int>::max();
  Vector<T> residual_;
  Vector<T> direction_;
  Vector<T> image_;
  Vector<T> sums_;
};

}  // namespace supple::detail
