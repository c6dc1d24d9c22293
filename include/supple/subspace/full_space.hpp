#pragma once

#include "supple/core/hide_macros.inc"

#include <span>
#include <string_view>
#include <utility>

#include "supple/subspace/concept.hpp"
#include "supple/subspace/factored_hessian.hpp"
#include "supple/subspace/sparse_hessian.hpp"

namespace supple {

/// No reduction: the state is every vertex's displacement.
template <Real T, int Dim>
class FullSpace {
 public:
  using Scalar = T;
  using Hessian = detail::SparseHessian<T, Dim>;
  using DirectHessian = detail::FactoredHessian<T, Dim>;
  static constexpr int dim = Dim;
  static constexpr bool nodal = true;
  static constexpr bool frame_indifferent = true;
  static constexpr std::string_view name = "FullSpace";

  explicit FullSpace(Body<T, Dim> body) : body_(std::move(body)), cubature_(detail::all_cells(body_)) {}

  [[nodiscard]] const Body<T, Dim>& body() const { return body_; }
  [[nodiscard]] const Cubature<T>& cubature() const { return cubature_; }
  [[nodiscard]] Index size() const { return body_.vertex_count() * Dim; }

  static void displace(const Vector<T>& q, std::span<const int> vertices, Points<T, Dim>& displacements) {
    for (const int vertex : vertices) {
      detail::set_point(displacements, vertex, detail::point<Dim>(q, vertex));
    }
  }

  static void pull_back(const Vector<T>& /*q*/, std::span<const int> vertices, const Points<T, Dim>& values,
                        Vector<T>& sum) {
    for (const int vertex : vertices) {
      detail::add_point<Dim>(sum, vertex, detail::point(values, vertex));
    }
  }

  void retract(const Vector<T>& q, const Vector<T>& step, Vector<T>& result) const {
    lift(q, step, result);
    result += q;
  }

  void restrict(const Vector<T>& /*q*/, const Vector<T>& slope, Vector<T>& result) const {
    result = slope;
    for (const int vertex : body_.pinned()) {
      detail::set_point<Dim>(result, vertex, Vector<T, Dim>::Zero());
    }
  }

  void lift(const Vector<T>& q, const Vector<T>& step, Vector<T>& result) const { restrict(q, step, result); }

  void drive(std::span<const Pose<T, Dim>> pins, Vector<T>& q) const {
    for (std::size_t group = 0; group < pins.size(); ++group) {
      for (const int vertex : body_.pin_groups()[group]) {
        const Vector<T, Dim> rest = detail::point(body_.rest(), vertex);
        detail::set_point<Dim>(q, vertex, pins[group] * rest - rest);
      }
    }
  }

  void momentum(const Vector<T>& velocity, Vector<T>& result) const {
    result.resize(size());
    for (Index k = 0; k < size(); ++k) {
      result(k) = body_.masses()(k / Dim) * velocity(k);
    }
  }

 private:
  Body<T, Dim> body_;
  Cubature<T> cubature_;
};

static_assert(NodalSubspace<FullSpace<float, 3>>);

}  // namespace supple

#include "supple/core/restore_macros.inc"
