#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <limits>
#include <span>
#include <vector>

#include "supple/body/element_pack.hpp"
#include "supple/core/parallel.hpp"
#include "supple/solve/conjugate_gradient.hpp"
#include "supple/subspace/rigid_clusters.hpp"

namespace supple::detail {

/// The Hessian on all vertices, in blocks, solved by conjugate gradients. The preconditioner is the inverse diagonal
/// blocks plus an exact solve for the rigid motions of clusters. It is zero at pinned vertices, which so never move.
template <Real T, int Dim>
class SparseHessian {
 public:
  template <class S>
  explicit SparseHessian(const S& subspace)
      : body_(subspace.body()), clusters_(body_), inverses_(static_cast<std::size_t>(body_.vertex_count())) {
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

  void clear(const Vector<T>& state) {
    std::ranges::fill(blocks_, Block::Zero());
    clusters_.move_to(state);
  }

  void keep() { kept_ = blocks_; }
  void revert() { blocks_ = kept_; }

  void add_mass(T scale) {
    for (int vertex = 0; vertex < body_.vertex_count(); ++vertex) {
      add_vertex(vertex, Tensor<T, Dim>::identity() * (scale * body_.masses()(vertex)));
    }
  }

  void add_vertex(int vertex, const Tensor<T, Dim>& stiffness) { add(block(vertex, vertex), stiffness); }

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
      Block& own = block(vertex, vertex);
      const auto square = [&] { return Tensor<T, Dim>::generate([&](int i, int j) { return own(i, j); }); };
      const T scale = trace(square());
      add(own, Tensor<T, Dim>::identity() * (4 * std::numeric_limits<T>::epsilon() * scale));
      const Tensor<T, Dim> unit = square() * (1 / scale);
      at(inverses_, vertex) = cofactor(unit) * (1 / (scale * determinant(unit)));
    }
    for (const int vertex : body_.pinned()) {
      at(inverses_, vertex) = {};
    }
    clusters_.factor([&](int row, const auto& visit) {
      for (Index k = at(starts_, row); k < at(starts_, row + 1); ++k) {
        visit(at(columns_, k), Tensor<T, Dim>::generate([&](int i, int j) { return at(blocks_, k)(i, j); }));
      }
    });
  }

  void solve(Vector<T>& vector) {
    const auto multiply = [&](const Vector<T>& x, Vector<T>& result) {
      parallel_for(body_.vertex_count(), 1024, [&](Index begin, Index end) { multiply_rows(begin, end, x, result); });
    };
    const auto precondition = [&](const Vector<T>& x, Vector<T>& result) SUPPLE_FLATTEN {
      for (Index vertex = 0; vertex < body_.vertex_count(); ++vertex) {
        const Tensor<T, Dim, 1> value =
            at(inverses_, vertex) * Tensor<T, Dim, 1>::of([&](int axis) { return x(vertex * Dim + axis); });
        std::copy_n(value.parts.data(), Dim, &result(vertex * Dim));
      }
      clusters_.add_correction(x, result);
    };
    solver_.solve(multiply, precondition, vector, T(1e-2), 5000);
  }

 private:
  /// Columns are padded to an even length, so that each is one short vector register.
  using Block = Matrix<T, Dim + Dim % 2, Dim>;
  using Column = Vector<T, Dim + Dim % 2>;
  using Staged = std::array<std::array<Tensor<Pack<T>, Dim>, Dim + 1>, Dim + 1>;

  [[nodiscard]] Block& block(int row, int col) {
    return at(blocks_, std::find(columns_.begin() + at(starts_, row), columns_.end(), col) - columns_.begin());
  }

  static void add(Block& sum, const Tensor<T, Dim>& values) {
#pragma GCC unroll 9
    for (int k = 0; k < Dim * Dim; ++k) {
      sum(k % Dim, k / Dim) += values(k % Dim, k / Dim);
    }
  }

  /// The upper blocks of the elements' own Hessians.
  [[gnu::flatten]] static void stage(const ElementPack<T, Dim>& pack, const Tensor<Pack<T>, Dim * Dim>& stiffness,
                                     Staged& staged) {
    const Tensor<Pack<T>, Dim, Dim + 1> hats = pack.hats();
    for (int j = 0; j <= Dim; ++j) {
      for (int b = 0; b < Dim; ++b) {
        // The change of stress when corner j moves along axis b.
        const auto stress = Tensor<Pack<T>, Dim>::generate([&](int a, int k) {
          return inner(Tensor<Pack<T>, Dim, 1>::of([&](int l) { return stiffness(a + Dim * k, b + Dim * l); }),
                       hats[j]);
        });
        for (int i = 0; i <= j; ++i) {
          at(at(staged, i), j)[b] = stress * hats[i];
        }
      }
    }
  }

  [[gnu::flatten]] void scatter(const ElementPack<T, Dim>& pack, const Staged& staged) {
    for (Index lane = 0; lane < pack.count; ++lane) {
      const auto& corners = at(pack.corners, lane);
      for (int j = 0; j <= Dim; ++j) {
        for (int i = 0; i <= j; ++i) {
          const Tensor<T, Dim> values = to_tensor<T>(simd::get(at(at(staged, i), j), lane));
          add(block(at(corners, i), at(corners, j)), values);
          if (i != j) {
            add(block(at(corners, j), at(corners, i)), values.transpose());
          }
        }
      }
    }
  }

  [[gnu::flatten]] void multiply_rows(Index begin, Index end, const Vector<T>& x, Vector<T>& result) const {
    for (Index row = begin; row < end; ++row) {
      Column sum = Column::Zero();
      for (Index k = at(starts_, row); k < at(starts_, row + 1); ++k) {
        sum += at(blocks_, k).lazyProduct(Vector<T, Dim>::Map(x.data() + Index{at(columns_, k)} * Dim));
      }
      std::copy_n(sum.data(), Dim, &result(row * Dim));
    }
  }

  Body<T, Dim> body_;
  RigidClusters<T, Dim> clusters_;
  std::vector<Index> starts_{0};
  Indices columns_;
  std::vector<Block> blocks_;
  std::vector<Block> kept_;
  std::vector<Tensor<T, Dim>> inverses_;
  std::vector<Staged> staged_ = std::vector<Staged>(32);
  ConjugateGradient<T> solver_;
};

}  // namespace supple::detail
