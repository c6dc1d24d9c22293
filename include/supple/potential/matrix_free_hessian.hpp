#pragma once

#include <algorithm>
#include <concepts>
#include <span>
#include <utility>
#include <vector>

#include "supple/potential/concept.hpp"
#include "supple/potential/erased/subspace.hpp"
#include "supple/solve/conjugate_gradient.hpp"

namespace supple::detail {

/// A Hessian that is never assembled, for any subspace: conjugate gradients send each direction out to the vertices,
/// through the stiffnesses of the cells, and back. A nodal subspace is preconditioned by the diagonal blocks.
template <Real T, int Dim>
class MatrixFreeHessian {
 public:
  explicit MatrixFreeHessian(const Polymorphic<ErasedSubspace<T, Dim>>& subspace)
      : subspace_(subspace),
        vertices_(subspace->body().vertex_count()),
        field_(Points<T, Dim>::Zero(subspace->body().vertex_count(), Dim)),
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
  void add_vertex(int vertex, const Tensor<T, Dim>& stiffness) { springs_.emplace_back(vertex, stiffness); }
  void add_matrix(const Matrix<T>& term) { dense_ = term; }  ///< Once before each `factor`, or never.
  void add_stencil(const Stencil<T, Dim>& stencil) { stencils_.push_back(stencil); }

  void add_cells(std::span<const ElementPack<T, Dim>> packs, CellStiffness<T, Dim> stiffness) {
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
    if (subspace_->traits().nodal) {
      invert_diagonal();
    }
  }

  void solve(Vector<T>& vector, T tolerance) {
    const auto precondition = [&](const Vector<T>& x, Vector<T>& result) {
      result = x;
      for (Index vertex = 0; vertex < std::ssize(inverses_); ++vertex) {
        set_point<Dim>(result, vertex, to_matrix(at(inverses_, vertex) * read<Dim>(x.data() + vertex * Dim)));
      }
    };
    solver_.solve([&](const Vector<T>& x, Vector<T>& result) { multiply(x, result); }, precondition, vector, tolerance,
                  5000);
  }

 private:
  using V = Pack<T>;

  struct Cells {
    ElementPack<T, Dim> pack;
    Tensor<V, Dim * Dim> stiffness;
    Tensor<V, Dim, Dim + 1> loads;
  };

  void multiply(const Vector<T>& tangent, Vector<T>& result) {
    subspace_->lift(state_, tangent, change_);
    subspace_->displace(change_, vertices_.items(), field_);
    parallel_for(std::ssize(cells_), 16, [&](Index begin, Index end) SUPPLE_FLATTEN {
      for (Index k = begin; k < end; ++k) {
        Cells& cells = at(cells_, k);
        const Tensor<V, Dim> strain = cells.pack.gradient(field_);
        const auto stress =
            cells.stiffness * Tensor<V, Dim * Dim, 1>::of([&](int i) { return strain(i % Dim, i / Dim); });
        cells.loads = Tensor<V, Dim>::generate([&](int i, int j) { return stress[i + Dim * j]; }) * cells.pack.hats();
      }
    });
    for (const int vertex : vertices_.items()) {
      set_point(loads_, vertex, Vector<T, Dim>::Zero());
    }
    for (const Cells& cells : cells_) {
      scatter(cells.loads, cells.pack.corners, loads_);
    }
    for (const auto& [vertex, stiffness] : springs_) {
      add_point(loads_, vertex, to_matrix(stiffness * to_tensor<T>(point(field_, vertex))));
    }
    for (const Stencil<T, Dim>& stencil : stencils_) {
      stencil.multiply(field_.data(), loads_.data());
    }
    subspace_->momentum(change_, image_);
    image_ *= mass_;
    for (Index col = 0; col < dense_.cols(); ++col) {
      image_ += change_(col) * dense_.col(col);
    }
    subspace_->pull_back(state_, vertices_.items(), loads_, image_);
    subspace_->restrict(state_, image_, result);
  }

  void invert_diagonal() {
    inverses_.clear();
    for (const T mass : subspace_->body().masses()) {
      inverses_.push_back(Tensor<T, Dim>::identity() * (mass_ * mass));
    }
    for (const Cells& cells : cells_) {
      const Tensor<V, Dim, Dim + 1> hats = cells.pack.hats();
      for (int corner = 0; corner <= Dim; ++corner) {
        Tensor<V, Dim> block{};
        for (int k = 0; k < Dim * Dim; ++k) {
          block += Tensor<V, Dim>::generate(
                       [&](int a, int b) { return cells.stiffness(a + Dim * (k % Dim), b + Dim * (k / Dim)); }) *
                   (hats(k % Dim, corner) * hats(k / Dim, corner));
        }
        for (Index lane = 0; lane < cells.pack.count; ++lane) {
          at(inverses_, at(at(cells.pack.corners, lane), corner)) += to_tensor<T>(simd::get(block, lane));
        }
      }
    }
    for (const auto& [vertex, stiffness] : springs_) {
      at(inverses_, vertex) += stiffness;
    }
    for (const Stencil<T, Dim>& stencil : stencils_) {
      for (int k = 0; k <= Dim; ++k) {
        at(inverses_, at(stencil.vertices, k)) += stencil.block(k, k);
      }
    }
    for (Tensor<T, Dim>& block : inverses_) {
      block = inverse(block + Tensor<T, Dim>::identity() * (T(1e-4) * trace(block)));
    }
  }

  Polymorphic<ErasedSubspace<T, Dim>> subspace_;
  Vector<T> state_;
  T mass_ = 0;
  std::vector<Cells> cells_;
  std::vector<std::pair<int, Tensor<T, Dim>>> springs_;
  std::vector<Stencil<T, Dim>> stencils_;
  Matrix<T> dense_;
  IndexSet vertices_;
  std::vector<Tensor<T, Dim>> inverses_;
  Points<T, Dim> field_;
  Points<T, Dim> loads_;
  Vector<T> change_;
  Vector<T> image_;
  ConjugateGradient<T> solver_;
};

}  // namespace supple::detail
