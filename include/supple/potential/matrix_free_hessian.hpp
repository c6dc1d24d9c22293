#pragma once

#include <algorithm>
#include <concepts>
#include <span>
#include <utility>
#include <vector>

#include "supple/potential/concept.hpp"
#include "supple/solve/conjugate_gradient.hpp"

namespace supple::detail {

/// A Hessian that is never assembled, for any subspace: conjugate gradients send each direction out to the vertices,
/// through the stiffnesses of the cells, and back. A nodal subspace is preconditioned by the diagonal blocks.
template <Subspace S>
class MatrixFreeHessian {
  using T = typename S::Scalar;
  static constexpr int dim = S::dim;

 public:
  explicit MatrixFreeHessian(const S& subspace)
      : subspace_(subspace),
        vertices_(subspace.body().vertex_count()),
        field_(Points<T, dim>::Zero(subspace.body().vertex_count(), dim)),
        loads_(field_) {}

  void clear(const Vector<T>& state) {
    state_ = state;
    mass_ = 0;
    cells_.clear();
    revert();
  }

  static void keep() {}

  void revert() {
    springs_.clear();
    stencils_.clear();
  }

  void add_mass(T scale) { mass_ += scale; }
  void add_vertex(int vertex, const Tensor<T, dim>& stiffness) { springs_.emplace_back(vertex, stiffness); }
  void add_matrix(const Matrix<T>& term) { dense_ = term; }  ///< Once before each `factor`, or never.
  void add_stencil(const Stencil<T, dim>& stencil) { stencils_.push_back(stencil); }

  template <std::invocable<const ElementPack<T, dim>&> Stiffness>
  void add_cells(std::span<const ElementPack<T, dim>> packs, const Stiffness& stiffness) {
    const Index first = std::ssize(cells_);
    cells_.resize(cells_.size() + packs.size());
    parallel_for(std::ssize(packs), [&](Index k) {
      at(cells_, first + k) = {at(packs, k), stiffness(at(packs, k)), {}};
    });
  }

  void factor() {
    vertices_.clear();
    for (const Cells& cells : cells_) {
      for (const auto& corners : cells.pack.corners) {
        vertices_.insert(corners);
      }
    }
    for (const auto& spring : springs_) {
      vertices_.insert({&spring.first, 1});
    }
    if constexpr (NodalSubspace<S>) {
      invert_diagonal();
    }
  }

  void solve(Vector<T>& vector, T tolerance) {
    const auto precondition = [&](const Vector<T>& x, Vector<T>& result) {
      result = x;
      for (Index vertex = 0; vertex < std::ssize(inverses_); ++vertex) {
        set_point<dim>(result, vertex, to_matrix(at(inverses_, vertex) * read<dim>(x.data() + vertex * dim)));
      }
    };
    solver_.solve([&](const Vector<T>& x, Vector<T>& result) { multiply(x, result); }, precondition, vector, tolerance,
                  5000);
  }

 private:
  using V = Pack<T>;

  struct Cells {
    ElementPack<T, dim> pack;
    Tensor<V, dim * dim> stiffness;
    Tensor<V, dim, dim + 1> loads;
  };

  void multiply(const Vector<T>& tangent, Vector<T>& result) {
    subspace_.lift(state_, tangent, change_);
    subspace_.displace(change_, vertices_.items(), field_);
    parallel_for(std::ssize(cells_), 16, [&](Index begin, Index end) SUPPLE_FLATTEN {
      for (Index k = begin; k < end; ++k) {
        Cells& cells = at(cells_, k);
        const Tensor<V, dim> strain = cells.pack.gradient(field_);
        const auto stress =
            cells.stiffness * Tensor<V, dim * dim, 1>::of([&](int i) { return strain(i % dim, i / dim); });
        cells.loads = Tensor<V, dim>::generate([&](int i, int j) { return stress[i + dim * j]; }) * cells.pack.hats();
      }
    });
    for (const int vertex : vertices_.items()) {
      set_point(loads_, vertex, Vector<T, dim>::Zero());
    }
    for (const Cells& cells : cells_) {
      scatter(cells.loads, cells.pack.corners, loads_);
    }
    for (const auto& [vertex, stiffness] : springs_) {
      add_point(loads_, vertex, to_matrix(stiffness * to_tensor<T>(point(field_, vertex))));
    }
    for (const Stencil<T, dim>& stencil : stencils_) {
      stencil.multiply(field_.data(), loads_.data());
    }
    subspace_.momentum(change_, image_);
    image_ *= mass_;
    for (Index col = 0; col < dense_.cols(); ++col) {
      image_ += change_(col) * dense_.col(col);
    }
    subspace_.pull_back(state_, vertices_.items(), loads_, image_);
    subspace_.restrict(state_, image_, result);
  }

  void invert_diagonal() {
    inverses_.clear();
    for (const T mass : subspace_.body().masses()) {
      inverses_.push_back(Tensor<T, dim>::identity() * (mass_ * mass));
    }
    for (const Cells& cells : cells_) {
      const Tensor<V, dim, dim + 1> hats = cells.pack.hats();
      for (int corner = 0; corner <= dim; ++corner) {
        Tensor<V, dim> block{};
        for (int k = 0; k < dim * dim; ++k) {
          block += Tensor<V, dim>::generate(
                       [&](int a, int b) { return cells.stiffness(a + dim * (k % dim), b + dim * (k / dim)); }) *
                   (hats(k % dim, corner) * hats(k / dim, corner));
        }
        for (Index lane = 0; lane < cells.pack.count; ++lane) {
          at(inverses_, at(at(cells.pack.corners, lane), corner)) += to_tensor<T>(simd::get(block, lane));
        }
      }
    }
    for (const auto& [vertex, stiffness] : springs_) {
      at(inverses_, vertex) += stiffness;
    }
    for (const Stencil<T, dim>& stencil : stencils_) {
      for (int k = 0; k <= dim; ++k) {
        at(inverses_, at(stencil.vertices, k)) += stencil.block(k, k);
      }
    }
    for (Tensor<T, dim>& block : inverses_) {
      block = inverse(block + Tensor<T, dim>::identity() * (T(1e-4) * trace(block)));
    }
  }

  S subspace_;
  Vector<T> state_;
  T mass_ = 0;
  std::vector<Cells> cells_;
  std::vector<std::pair<int, Tensor<T, dim>>> springs_;
  std::vector<Stencil<T, dim>> stencils_;
  Matrix<T> dense_;
  IndexSet vertices_;
  std::vector<Tensor<T, dim>> inverses_;
  Points<T, dim> field_;
  Points<T, dim> loads_;
  Vector<T> change_;
  Vector<T> image_;
  ConjugateGradient<T> solver_;
};

}  // namespace supple::detail
