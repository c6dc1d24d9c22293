#pragma once

#include <span>
#include <utility>

#include "supple/core/polymorphic.hpp"
#include "supple/potential/concept.hpp"
#include "supple/potential/link.hpp"

namespace supple::detail {

/// A subspace's own Hessian, with the solver for it. One that has no use for a kind of term passes over it.
template <Real T, int Dim>
class ErasedHessian : public Interface {
 public:
  using Spring = std::pair<int, Tensor<T, Dim>>;  ///< A vertex, and a stiffness there.

  virtual void clear(const Vector<T>& state) = 0;
  virtual void keep() = 0;    ///< What has been added so far...
  virtual void revert() = 0;  ///< ...is all that is left.

  // What is kept, if it can serve from another state, or null; and that other state.
  [[nodiscard]] virtual Matrix<T>* kept() = 0;
  virtual void move_to(const Vector<T>& state) = 0;

  virtual void add_mass(T scale) = 0;
  virtual void add_cells(std::span<const ElementPack<T, Dim>> packs, CellStiffness<T, Dim> stiffness) = 0;
  virtual void add_springs(std::span<const Spring> springs) = 0;
  virtual void add_stencil(const Stencil<T, Dim>& stencil) = 0;
  virtual void add_curvature(const Curvature<T, Dim>& curvature) = 0;
  virtual void add_link(const Link<T>& link) = 0;
  virtual void add_matrix(const Matrix<T>& term) = 0;
  virtual void transform(const Matrix<T>& x) = 0;  ///< Replaces the sum so far, K, by X^T K X.

  virtual void factor() = 0;
  virtual void solve(Vector<T>& vector, T tolerance) = 0;
};

template <class H, Real T, int Dim>
class HessianWith final : public ErasedHessian<T, Dim> {
 public:
  template <class Source>
  explicit HessianWith(const Source& subspace) : hessian_(subspace) {}

  void clear(const Vector<T>& state) override { hessian_.clear(state); }
  void keep() override { hessian_.keep(); }
  void revert() override { hessian_.revert(); }
  void add_mass(T scale) override { hessian_.add_mass(scale); }

  [[nodiscard]] Matrix<T>* kept() override {
    if constexpr (requires { hessian_.kept(); }) {
      return &hessian_.kept();
    } else {
      return nullptr;
    }
  }

  void move_to([[maybe_unused]] const Vector<T>& state) override {
    if constexpr (requires { hessian_.kept(); }) {
      hessian_.move_to(state);
    }
  }

  void add_cells(std::span<const ElementPack<T, Dim>> packs, CellStiffness<T, Dim> stiffness) override {
    hessian_.add_cells(packs, stiffness);
  }

  void add_springs(std::span<const typename ErasedHessian<T, Dim>::Spring> springs) override {
    for (const auto& [vertex, stiffness] : springs) {
      hessian_.add_vertex(vertex, stiffness);
    }
  }

  void add_stencil(const Stencil<T, Dim>& stencil) override {
    if constexpr (requires { hessian_.add_stencil(stencil); }) {
      hessian_.add_stencil(stencil);
    }
  }

  void add_curvature(const Curvature<T, Dim>& curvature) override {
    if constexpr (requires { hessian_.add_curvature(curvature); }) {
      hessian_.add_curvature(curvature);
    }
  }

  void add_link(const Link<T>& link) override {
    if constexpr (requires { hessian_.add_link(link); }) {
      hessian_.add_link(link);
    }
  }

  void add_matrix(const Matrix<T>& term) override {
    if constexpr (requires { hessian_.add_matrix(term); }) {
      hessian_.add_matrix(term);
    }
  }

  void transform(const Matrix<T>& x) override {
    if constexpr (requires { hessian_.transform(x); }) {
      hessian_.transform(x);
    }
  }

  void factor() override { hessian_.factor(); }
  void solve(Vector<T>& vector, T tolerance) override { hessian_.solve(vector, tolerance); }

 private:
  H hessian_;
};

}  // namespace supple::detail
