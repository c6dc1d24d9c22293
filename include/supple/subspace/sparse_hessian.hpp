#pragma once

#include <algorithm>
#include <concepts>
#include <limits>
#include <span>
#include <vector>

#include "supple/body/basis.hpp"
#include "supple/body/element_pack.hpp"
#include "supple/core/parallel.hpp"
#include "supple/solve/conjugate_gradient.hpp"

namespace supple::detail {

/// The Hessian on all vertices, in blocks, solved by conjugate gradients with the inverse diagonal blocks as the
/// preconditioner. Those are zero at pinned vertices, which therefore never move.
template <Real T, int Dim>
class SparseHessian {
 public:
  template <class S>
  explicit SparseHessian(const S& subspace)
      : body_(subspace.body()), inverses_(static_cast<std::size_t>(body_.vertex_count())) {
    for (int vertex = 0; vertex < body_.vertex_count(); ++vertex) {
      for (const int cell : body_.cells_at(vertex)) {
        const auto& corners = at(body_.elements(), cell).corners;
        columns_.insert(columns_.end(), corners.begin(), corners.end());
      }
      std::sort(columns_.begin() + starts_.back(), columns_.end());
      columns_.erase(std::unique(columns_.begin() + starts_.back(), columns_.end()), columns_.end());
      starts_.push_back(std::ssize(columns_));
    }
    blocks_.resize(columns_.size());
  }

  void clear() { std::ranges::fill(blocks_, Block::Zero()); }
  void keep() { kept_ = blocks_; }
  void revert() { blocks_ = kept_; }

  void add_mass(T scale) {
    for (int vertex = 0; vertex < body_.vertex_count(); ++vertex) {
      block(vertex, vertex).diagonal().array() += scale * body_.masses()(vertex);
    }
  }

  void add_vertex(int vertex, const Matrix<T, Dim>& stiffness) { block(vertex, vertex) += stiffness; }

  /// `stiffness(pack)` gives each lane's second derivative by F, times its volume.
  template <std::invocable<const ElementPack<T, Dim>&> Stiffness>
  void add_cells(std::span<const ElementPack<T, Dim>> packs, const Stiffness& stiffness) {
    for (Index first = 0; first < std::ssize(packs); first += std::ssize(staged_)) {
      const Index count = std::min(std::ssize(staged_), std::ssize(packs) - first);
      parallel_for(count,
                   [&](Index k) { stage(at(packs, first + k), stiffness(at(packs, first + k)), at(staged_, k)); });
      for (Index k = 0; k < count; ++k) {
        scatter(at(packs, first + k), at(staged_, k));
      }
    }
  }

  void factor() {
    for (int vertex = 0; vertex < body_.vertex_count(); ++vertex) {
      // Without inertia, a crushed vertex or a free body has directions of no stiffness.
      auto diagonal = block(vertex, vertex);
      diagonal.diagonal().array() += 4 * std::numeric_limits<T>::epsilon() * diagonal.trace();
      at(inverses_, vertex) = Matrix<double, Dim>(diagonal.template cast<double>()).inverse().template cast<T>();
    }
    for (const int vertex : body_.pinned()) {
      at(inverses_, vertex).setZero();
    }
  }

  void solve(Vector<T>& vector) {
    const auto multiply = [&](const Vector<T>& x, Vector<T>& result) {
      parallel_for(body_.vertex_count(), 1024, [&](Index begin, Index end) { multiply_rows(begin, end, x, result); });
    };
    const auto precondition = [&](const Vector<T>& x, Vector<T>& result) {
      for (Index vertex = 0; vertex < body_.vertex_count(); ++vertex) {
        result.template segment<Dim>(vertex * Dim).noalias() =
            at(inverses_, vertex) * x.template segment<Dim>(vertex * Dim);
      }
    };
    solver_.solve(multiply, precondition, vector, T(1e-2), 5000);
  }

 private:
  /// Columns are padded to an even length, so that each is one short vector register.
  using Block = Matrix<T, Dim + Dim % 2, Dim>;
  using Staged = Tensor<Pack<T>, Dim*(Dim + 1)>;

  [[nodiscard]] auto block(int row, int col) {
    const auto found = std::find(columns_.begin() + at(starts_, row), columns_.end(), col);
    return at(blocks_, found - columns_.begin()).template topRows<Dim>();
  }

  /// The upper blocks of the elements' own Hessians.
  [[gnu::flatten]] static void stage(const ElementPack<T, Dim>& pack, const Tensor<Pack<T>, Dim * Dim>& stiffness,
                                     Staged& staged) {
    const Tensor<Pack<T>, Dim, Dim + 1> hats = pack.hats();
    for (int j = 0; j <= Dim; ++j) {
      Tensor<Pack<T>, Dim * Dim, Dim> half = stiffness.template leftCols<Dim>() * hats(0, j);
      for (int k = 1; k < Dim; ++k) {
        half += stiffness.template middleCols<Dim>(k * Dim) * hats(k, j);
      }
      for (int i = 0; i <= j; ++i) {
        auto target = staged.template block<Dim, Dim>(i * Dim, j * Dim);
        target = half.template topRows<Dim>() * hats(0, i);
        for (int k = 1; k < Dim; ++k) {
          target += half.template middleRows<Dim>(k * Dim) * hats(k, i);
        }
      }
    }
  }

  [[gnu::flatten]] void scatter(const ElementPack<T, Dim>& pack, const Staged& staged) {
    for (Index lane = 0; lane < pack.count; ++lane) {
      const auto& corners = at(pack.corners, lane);
      for (int j = 0; j <= Dim; ++j) {
        for (int i = 0; i <= j; ++i) {
          const Matrix<T, Dim> values =
              staged.template block<Dim, Dim>(i * Dim, j * Dim).unaryExpr([&](const Pack<T>& entry) {
                return simd::get(entry, lane);
              });
          block(corners(i), corners(j)) += values;
          if (i != j) {
            block(corners(j), corners(i)) += values.transpose();
          }
        }
      }
    }
  }

  [[gnu::flatten]] void multiply_rows(Index begin, Index end, const Vector<T>& x, Vector<T>& result) const {
    for (Index row = begin; row < end; ++row) {
      Vector<T, Block::RowsAtCompileTime> sum = Vector<T, Block::RowsAtCompileTime>::Zero();
      for (Index k = at(starts_, row); k < at(starts_, row + 1); ++k) {
        sum += at(blocks_, k).lazyProduct(x.template segment<Dim>(Index{at(columns_, k)} * Dim));
      }
      result.template segment<Dim>(row * Dim) = sum.template head<Dim>();
    }
  }

  Body<T, Dim> body_;
  std::vector<Index> starts_{0};
  Indices columns_;
  std::vector<Block> blocks_;
  std::vector<Block> kept_;
  std::vector<Matrix<T, Dim>> inverses_;
  std::vector<Staged> staged_ = std::vector<Staged>(32);
  ConjugateGradient<T> solver_;
};

}  // namespace supple::detail
