#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>

#include "supple/subspace/sparse_blocks.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE SparseBlocks<T, Dim>::SparseBlocks(const Body<T, Dim>& body) : body_(body) {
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

template <Real T, int Dim>
SUPPLE_INLINE void SparseBlocks<T, Dim>::clear(const Vector<T>& /*state*/) {
  parallel_for(body_.vertex_count(), rows_at_a_time, [&](Index begin, Index end) {
    std::fill(blocks_.begin() + at(starts_, begin), blocks_.begin() + at(starts_, end), Block::Zero());
  });
  others_.clear();
  is_kept_ = false;
}

template <Real T, int Dim>
SUPPLE_INLINE void SparseBlocks<T, Dim>::keep() {
  is_kept_ = true;
  kept_.clear();
  kept_diagonal_.resize(static_cast<std::size_t>(body_.vertex_count()));
  parallel_for(body_.vertex_count(), rows_at_a_time, [&](Index begin, Index end) {
    for (auto row = static_cast<int>(begin); row < end; ++row) {
      at(kept_diagonal_, row) = block(row, row);
    }
  });
  kept_counts_ = {std::ssize(others_.blocks()), others_.square_count()};
}

template <Real T, int Dim>
SUPPLE_INLINE void SparseBlocks<T, Dim>::revert() {
  std::ranges::copy(kept_, blocks_.begin());
  parallel_for(std::ssize(kept_diagonal_), rows_at_a_time, [&](Index begin, Index end) {
    for (auto row = static_cast<int>(begin); row < end; ++row) {
      block(row, row) = at(kept_diagonal_, row);
    }
  });
  others_.truncate(kept_counts_[0], kept_counts_[1]);
}

template <Real T, int Dim>
SUPPLE_INLINE void SparseBlocks<T, Dim>::add_mass(T scale) {
  for (int vertex = 0; vertex < body_.vertex_count(); ++vertex) {
    add_vertex(vertex, Tensor<T, Dim>::identity() * (scale * body_.masses()(vertex)));
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void SparseBlocks<T, Dim>::add_cells(std::span<const ElementPack<T, Dim>> packs,
                                                   CellStiffness<T, Dim> stiffness) {
  if (is_kept_ && kept_.empty()) {
    kept_ = blocks_;
  }
  colour(packs);
  for (Index begin = 0, end = 0; begin < std::ssize(runs_); begin = end) {
    const int own = at(runs_, begin).first;
    end = std::ranges::lower_bound(runs_, std::pair{own + 1, 0}) - runs_.begin();
    parallel_for(end - begin, own == last_colour ? end - begin : 1, [&](Index from, Index to) {
      Staged staged;
      for (Index run = begin + from; run < begin + to; ++run) {
        const Index first = at(runs_, run).second * run_length;
        for (Index k = first; k < std::min(first + run_length, std::ssize(packs)); ++k) {
          stage(at(packs, k), stiffness(at(packs, k)), staged);
          scatter(at(packs, k), staged);
        }
      }
    });
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void SparseBlocks<T, Dim>::colour(std::span<const ElementPack<T, Dim>> packs) {
  runs_.clear();
  colours_.assign(static_cast<std::size_t>(body_.vertex_count()), 0);
  for (Index first = 0; first < std::ssize(packs); first += run_length) {
    const auto for_each_corner = [&](const auto& visit) {
      for (Index k = first; k < std::min(first + run_length, std::ssize(packs)); ++k) {
        for (const auto& corners : at(packs, k).corners) {
          std::ranges::for_each(corners, visit);
        }
      }
    };
    std::uint64_t taken = 0;
    for_each_corner([&](int vertex) { taken |= at(colours_, vertex); });
    const int own = std::min(std::countr_one(taken), int{last_colour});
    for_each_corner([&](int vertex) { at(colours_, vertex) |= std::uint64_t{1} << own; });
    runs_.emplace_back(own, static_cast<int>(runs_.size()));
  }
  std::ranges::sort(runs_);
}

template <Real T, int Dim>
SUPPLE_INLINE void SparseBlocks<T, Dim>::multiply(const Vector<T>& x, Vector<T>& result) const {
  parallel_for(body_.vertex_count(), rows_at_a_time,
               [&](Index begin, Index end) { multiply_rows(begin, end, x, result); });
  others_.multiply(x.data(), result.data());
}

template <Real T, int Dim>
[[gnu::flatten]] SUPPLE_INLINE void SparseBlocks<T, Dim>::stage(const ElementPack<T, Dim>& pack,
                                                                const Tensor<Pack<T>, Dim * Dim>& stiffness,
                                                                Staged& staged) {
  const Tensor<Pack<T>, Dim, Dim + 1> hats = pack.hats();
  for (int j = 0; j <= Dim; ++j) {
    for (int b = 0; b < Dim; ++b) {
      // The change of stress when corner j moves along axis b.
      const auto stress = Tensor<Pack<T>, Dim>::generate([&](int a, int k) {
        return inner(Tensor<Pack<T>, Dim, 1>::of([&](int l) { return stiffness(a + Dim * k, b + Dim * l); }), hats[j]);
      });
      for (int i = 0; i <= j; ++i) {
        at(at(staged, i), j)[b] = stress * hats[i];
      }
    }
  }
}

template <Real T, int Dim>
[[gnu::flatten]] SUPPLE_INLINE void SparseBlocks<T, Dim>::scatter(const ElementPack<T, Dim>& pack,
                                                                  const Staged& staged) {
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

template <Real T, int Dim>
[[gnu::flatten]] SUPPLE_INLINE void SparseBlocks<T, Dim>::multiply_rows(Index begin, Index end, const Vector<T>& x,
                                                                        Vector<T>& result) const {
  for (Index row = begin; row < end; ++row) {
    Column sum = Column::Zero();
    for (Index k = at(starts_, row); k < at(starts_, row + 1); ++k) {
      sum += at(blocks_, k).lazyProduct(Vector<T, Dim>::Map(x.data() + Index{at(columns_, k)} * Dim));
    }
    std::copy_n(sum.data(), Dim, &result(row * Dim));
  }
}

SUPPLE_FOR_SPACES(CLASS, SparseBlocks)

}  // namespace supple::detail
