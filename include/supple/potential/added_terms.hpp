#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "supple/potential/actuator.hpp"
#include "supple/potential/coupled_hessian.hpp"
#include "supple/solve/newton.hpp"

namespace supple::detail {

/// The calls of `EnergyTerm`.
template <int Dim>
class ErasedTerm : public Interface {
 public:
  [[nodiscard]] virtual std::span<const int> vertices() = 0;
  virtual double evaluate(const Points<double, Dim>& x, Points<double, Dim>& gradient) = 0;
  virtual void add_hessian(bool slow, const Points<double, Dim>& x, Curvature<double, Dim>& curvature) = 0;
  virtual void begin() = 0;
  virtual double renew(const Points<double, Dim>& x) = 0;
};

template <class P, int Dim>
  requires EnergyTerm<P, Dim>
class TermOf final : public ErasedTerm<Dim> {
 public:
  explicit TermOf(P term) : term_(std::move(term)) {}

  [[nodiscard]] P& get() { return term_; }
  [[nodiscard]] const P& get() const { return term_; }

  [[nodiscard]] std::span<const int> vertices() override { return term_.vertices(); }
  double evaluate(const Points<double, Dim>& x, Points<double, Dim>& gradient) override {
    return term_.evaluate(x, gradient);
  }

  void add_hessian([[maybe_unused]] bool slow, [[maybe_unused]] const Points<double, Dim>& x,
                   [[maybe_unused]] Curvature<double, Dim>& curvature) override {
    if constexpr (requires { term_.add_hessian(x, curvature); }) {
      if (!slow) {
        term_.add_hessian(x, curvature);
      }
    }
    if constexpr (requires { term_.add_slow_hessian(x, curvature); }) {
      if (slow) {
        term_.add_slow_hessian(x, curvature);
      }
    }
  }

  void begin() override {
    if constexpr (requires { term_.begin(); }) {
      term_.begin();
    }
  }

  double renew([[maybe_unused]] const Points<double, Dim>& x) override {
    if constexpr (requires { term_.renew(x); }) {
      return term_.renew(x);
    } else {
      return 0;
    }
  }

 private:
  P term_;
};

/// The actuators and the other terms that a program has added. It shows them the world, and takes what they give back
/// to the frames of the body's pieces.
template <Real T, int Dim>
class AddedTerms {
 public:
  explicit AddedTerms(Body<T, Dim> body) : body_(std::move(body)), vertices_(body_.vertex_count()) {}

  /// Each returns its number. Those of the others stay when a term is removed.
  Index add(Polymorphic<ErasedTerm<Dim>> term);
  Index add(Actuator<Dim> actuator);
  void remove(Index number);

  [[nodiscard]] bool empty() const { return vertices_.size() == 0; }
  [[nodiscard]] ErasedTerm<Dim>& term(Index number);
  [[nodiscard]] Index actuator_count() const { return std::ssize(actuators_); }
  [[nodiscard]] Actuator<Dim>& actuator(Index number) { return at(actuators_, checked(number)).get(); }
  [[nodiscard]] const Actuator<Dim>& actuator(Index number) const { return at(actuators_, checked(number)).get(); }

  /// The norm of their forces at the shape last evaluated, in N.
  [[nodiscard]] double force() const { return force_; }

  void begin();
  void mark(Shape<T, Dim>& shape) const { shape.placed.insert(vertices_.items()); }
  double evaluate(const Shape<T, Dim>& shape, Slope<T, Dim>& slope);
  void linearize(bool slow, const Shape<T, Dim>& shape, CoupledHessian<T, Dim>& hessian);
  Renewal renew(double tolerance);

 private:
  void for_each(FunctionRef<void(ErasedTerm<Dim>&)> visit);
  void admit(std::span<const int> vertices);
  [[nodiscard]] Index checked(Index actuator) const;

  Body<T, Dim> body_;
  std::vector<TermOf<Actuator<Dim>, Dim>> actuators_;
  std::vector<std::optional<Polymorphic<ErasedTerm<Dim>>>> terms_;
  IndexSet vertices_;
  Points<double, Dim> places_;
  Points<double, Dim> gradient_;
  double force_ = 0;

  // Scratch.
  Curvature<double, Dim> world_;
  Curvature<T, Dim> local_;
  Indices square_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/potential/added_terms.ipp"
#endif
