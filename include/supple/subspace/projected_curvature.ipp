#pragma once

#include <algorithm>

#include "supple/subspace/projected_curvature.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE void ProjectedCurvature<T, Dim>::gather(const Curvature<T, Dim>& curvature, Index vertex_count,
                                                      Index size) {
  slots_.resize(static_cast<std::size_t>(vertex_count), -1);
  for (const int vertex : vertices_) {
    at(slots_, vertex) = -1;
  }
  vertices_.clear();
  const auto insert = [&](int vertex) {
    if (at(slots_, vertex) < 0) {
      at(slots_, vertex) = static_cast<int>(vertices_.size());
      vertices_.push_back(vertex);
    }
  };
  for (const auto& block : curvature.blocks()) {
    insert(block.row);
    insert(block.col);
  }
  blocked_ = std::ssize(vertices_);
  for (const auto& entry : curvature.entries()) {
    insert(entry.vertex);
  }
  jacobians_.set_zero(std::ssize(vertices_) * Dim, size);
}

template <Real T, int Dim>
[[gnu::flatten]] SUPPLE_INLINE void ProjectedCurvature<T, Dim>::add(const Curvature<T, Dim>& curvature,
                                                                    Matrix<T>& sum) {
  const Index packs = jacobians_.packs();
  total_.set_zero(sum.rows(), sum.cols());
  images_.set_zero(blocked_ * Dim, sum.cols());
  const auto add_block = [&](int row, int col, const Tensor<T, Dim>& value) {
    const auto factors = to_tensor<Pack<T>>(to_matrix(value));
    for (Index k = 0; k < packs; ++k) {
      const auto image = factors * rows(col, k);
      for (int axis = 0; axis < Dim; ++axis) {
        images_.row(Index{at(slots_, row)} * Dim + axis)[k] += image[axis];
      }
    }
  };
  for (const auto& block : curvature.blocks()) {
    add_block(block.row, block.col, block.value);
    if (block.row != block.col) {
      add_block(block.col, block.row, block.value.transpose());
    }
  }
  accumulate(jacobians_, images_);

  images_.set_zero(curvature.square_count(), sum.cols());
  for (Index i = 0; i < curvature.square_count(); ++i) {
    for (const auto& [vertex, slope] : curvature.square(i)) {
      const auto factors = to_tensor<Pack<T>>(to_matrix(slope));
      for (Index k = 0; k < packs; ++k) {
        images_.row(i)[k] += inner(factors, rows(vertex, k));
      }
    }
  }
  accumulate(images_, images_);
  sum += total_.view().transpose();
}

template <Real T, int Dim>
[[gnu::noinline]] SUPPLE_INLINE void ProjectedCurvature<T, Dim>::accumulate(const Table<T>& a, const Table<T>& b) {
  // A few rows at a time, which then stay in the nearest cache.
  constexpr Index batch = 48;
  struct Rows {
    const Table<T>* table;
    Index first;

    [[nodiscard]] Index rows() const { return std::min(Index{batch}, table->rows() - first); }
    [[nodiscard]] Index packs() const { return table->packs(); }
    [[nodiscard]] const Pack<T>* row(Index i) const { return table->row(first + i); }
  };
  for (Index first = 0; first < b.rows(); first += batch) {
    multiply(Strided<T>{a.view().row(first).data(), 1, a.view().outerStride()}, a.cols(), Rows{&b, first},
             [&](Index i, Index k, const Pack<T>& part) { total_.row(i)[k] += part; });
  }
}

SUPPLE_FOR_SPACES(CLASS, ProjectedCurvature)

}  // namespace supple::detail
