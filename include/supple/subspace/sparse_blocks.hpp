#pragma once

#include <algorithm>
#include <array>
#include <concepts>

#include <span>
#include <vector>

#include "supple/body/element_pack.hpp"
#include "supple/core/parallel.hpp"
#include "supple/subspace/concept.hpp"

namespace supple::detail {

/// The Hessian on all vertices: a block for each edge of the mesh, and stencils between vertices that share none.
template <Real T, int Dim>
class SparseBlocks {
 public:
  explicit SparseBlocks(const Body<T, Dim>& body) : body_(body) {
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
    for (const Element<T, Dim>& element : body_.elements()) {
      for (const int row : element.corners) {
        for (const int col : element.corners) {
          slots_.push_back(slot(row, col));
        }
      }
    }
  }

  void clear(const Vector<T>& /*state*/) {
    std::ranges::fill(blocks_, Block::Zero());
    stencils_.clear();
  }

  void keep() { kept_ = blocks_; }

  void revert() {
    blocks_ = kept_;
    stencils_.clear();
  }

  void add_stencil(const Stencil<T, Dim>& stencil) { stencils_.push_back(stencil); }

  void add_mass(T scale) {
    for (int vertex = 0; vertex < body_.vertex_count(); ++vertex) {
      add_vertex(vertex, Tensor<T, Dim>::identity() * (scale * body_.masses()(vertex)));
    }
  }

  void add_vertex(int vertex, const Tensor<T, Dim>& stiffness) { add(block(vertex, vertex), stiffness); }

  void add_cells(std::span<const ElementPack<T, Dim>> packs, CellStiffness<T, Dim> stiffness) {
    for (Index first = 0; first < std::ssize(packs); first += std::ssize(staged_)) {
      const Index count = std::min(std::ssize(staged_), std::ssize(packs) - first);
      parallel_for(count,
                   [&](Index k) { stage(at(packs, first + k), stiffness(at(packs, first + k)), at(staged_, k)); });
      for (Index k = 0; k < count; ++k) {
        scatter(at(packs, first + k), at(staged_, k));
      }
    }
  }

 protected:
  [[nodiscard]] const Body<T, Dim>& body() const { return body_; }
  [[nodiscard]] const std::vector<Stencil<T, Dim>>& stencils() const { return stencils_; }

  /// Without inertia, a crushed vertex or a free body has directions of no stiffness. Returns the vertex's own block.
  Tensor<T, Dim> regularise(int vertex, T share) {
    Block& own = block(vertex, vertex);
    add(own, Tensor<T, Dim>::identity() * (share * trace(square(own))));
    return square(own);
  }

  /// Calls `visit(column, block)` along a row, without the stencils.
  template <class Visit>
  void for_each_block(int row, const Visit& visit) const {
    for (Index k = at(starts_, row); k < at(starts_, row + 1); ++k) {
      visit(at(columns_, k), square(at(blocks_, k)));
    }
  }

  void multiply(const Vector<T>& x, Vector<T>& result) const {
    parallel_for(body_.vertex_count(), 1024, [&](Index begin, Index end) { multiply_rows(begin, end, x, result); });
    for (const Stencil<T, Dim>& stencil : stencils_) {
      stencil.multiply(x.data(), result.data());
    }
  }

 private:
  /// Columns are padded to an even length, so that each is one short vector register.
  using Block = Matrix<T, Dim + Dim % 2, Dim>;
  using Column = Vector<T, Dim + Dim % 2>;
  using Staged = std::array<std::array<Tensor<Pack<T>, Dim>, Dim + 1>, Dim + 1>;

  [[nodiscard]] int slot(int row, int col) const {
    return static_cast<int>(std::find(columns_.begin() + at(starts_, row), columns_.end(), col) - columns_.begin());
  }

  [[nodiscard]] Block& block(int row, int col) { return at(blocks_, slot(row, col)); }

  [[nodiscard]] static Tensor<T, Dim> square(const Block& block) {
    return Tensor<T, Dim>::generate([&](int i, int j) { return block(i, j); });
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
      const int* const slots = &at(slots_, Index{at(pack.cells, lane)} * (Dim + 1) * (Dim + 1));
      for (int j = 0; j <= Dim; ++j) {
        for (int i = 0; i <= j; ++i) {
          const Tensor<T, Dim> values = to_tensor<T>(simd::get(at(at(staged, i), j), lane));
          add(at(blocks_, slots[i * (Dim + 1) + j]), values);
          if (i != j) {
            add(at(blocks_, slots[j * (Dim + 1) + i]), values.transpose());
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
  std::vector<Index> starts_{0};
  Indices columns_;
  Indices slots_;  ///< The block of each pair of corners of each cell.
  std::vector<Block> blocks_;
  std::vector<Block> kept_;
  std::vector<Stencil<T, Dim>> stencils_;
  std::vector<Staged> staged_ = std::vector<Staged>(32);
};

}  // namespace supple::detail
