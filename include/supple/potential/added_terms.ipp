#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "supple/potential/added_terms.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE void AddedTerms<T, Dim>::admit(std::span<const int> vertices) {
  for (const int vertex : vertices) {
    require(vertex >= 0 && vertex < body_.vertex_count(), "a potential names vertex ", vertex, ", but there are ",
            body_.vertex_count());
  }
  vertices_.insert(vertices);
  if (places_.size() == 0) {
    gradient_ = places_ = body_.rest().template cast<double>();
  }
}

template <Real T, int Dim>
SUPPLE_INLINE Index AddedTerms<T, Dim>::add(Polymorphic<ErasedTerm<Dim>> term) {
  admit(term->vertices());
  terms_.emplace_back(std::move(term));
  return std::ssize(terms_) - 1;
}

template <Real T, int Dim>
SUPPLE_INLINE Index AddedTerms<T, Dim>::add(Actuator<Dim> actuator) {
  require(actuator.suits(body_), "the actuator was made for another mesh");
  admit(actuator.vertices());
  actuators_.emplace_back(std::move(actuator));
  return actuator_count() - 1;
}

template <Real T, int Dim>
SUPPLE_INLINE void AddedTerms<T, Dim>::remove(Index number) {
  static_cast<void>(term(number));
  at(terms_, number).reset();
  vertices_.clear();
  for_each([&](ErasedTerm<Dim>& other) { vertices_.insert(other.vertices()); });
}

template <Real T, int Dim>
SUPPLE_INLINE ErasedTerm<Dim>& AddedTerms<T, Dim>::term(Index number) {
  if (number >= 0 && number < std::ssize(terms_)) {
    if (auto& found = at(terms_, number)) {
      return **found;
    }
  }
  fail("there is no potential ", number);
}

template <Real T, int Dim>
SUPPLE_INLINE Index AddedTerms<T, Dim>::checked(Index actuator) const {
  require(actuator >= 0 && actuator < actuator_count(), "there is no actuator ", actuator);
  return actuator;
}

template <Real T, int Dim>
SUPPLE_INLINE void AddedTerms<T, Dim>::for_each(FunctionRef<void(ErasedTerm<Dim>&)> visit) {
  for (auto& own : actuators_) {
    visit(own);
  }
  for (auto& own : terms_) {
    if (own) {
      visit(**own);
    }
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void AddedTerms<T, Dim>::begin() {
  for_each([](ErasedTerm<Dim>& own) { own.begin(); });
}

template <Real T, int Dim>
[[gnu::flatten]] SUPPLE_INLINE double AddedTerms<T, Dim>::evaluate(const Shape<T, Dim>& shape, Slope<T, Dim>& slope) {
  for (const int vertex : vertices_.items()) {
    set_point(places_, vertex, to_matrix(shape.frames.world(vertex) * shape.place(body_.rest(), vertex)));
    set_point(gradient_, vertex, Vector<double, Dim>::Zero());
  }
  double energy = 0;
  for_each([&](ErasedTerm<Dim>& own) { energy += own.evaluate(places_, gradient_); });
  double square = 0;
  for (const int vertex : vertices_.items()) {
    const auto pull = shape.frames.world(vertex).rotation.transpose() * widened(point(gradient_, vertex));
    slope.add_force(vertex, rounded<T>(pull * -1.0));
    square += inner(pull, pull);
  }
  force_ = std::sqrt(square);
  return energy;
}

template <Real T, int Dim>
SUPPLE_INLINE void AddedTerms<T, Dim>::linearize(bool slow, const Shape<T, Dim>& shape,
                                                 CoupledHessian<T, Dim>& hessian) {
  world_.clear();
  for_each([&](ErasedTerm<Dim>& own) { own.add_hessian(slow, places_, world_); });
  const auto back = [&](int vertex) {
    require(vertex >= 0 && vertex < body_.vertex_count() && vertices_.contains(vertex),
            "a potential's Hessian names vertex ", vertex, ", which is not among its own");
    return shape.frames.world(vertex).rotation.transpose();
  };
  local_.clear();
  for (const auto& [row, col, value] : world_.blocks()) {
    local_.add_block(row, col, converted<T>(back(row) * value * back(col).transpose()));
  }
  for (Index k = 0; k < world_.square_count(); ++k) {
    const auto entries = world_.square(k);
    square_.resize(entries.size());
    std::ranges::transform(entries, square_.begin(), &Curvature<double, Dim>::Entry::vertex);
    local_.add_square(1, square_, [&](Index i) { return converted<T>(back(at(square_, i)) * at(entries, i).slope); });
  }
  if (!local_.empty()) {
    hessian.add_curvature(local_);
  }
}

template <Real T, int Dim>
SUPPLE_INLINE Renewal AddedTerms<T, Dim>::renew(double tolerance) {
  double change = 0;
  for_each([&](ErasedTerm<Dim>& own) { change = std::max(change, own.renew(places_)); });
  return {change > 0, change <= tolerance};
}

SUPPLE_FOR_SPACES(CLASS, AddedTerms)

}  // namespace supple::detail
