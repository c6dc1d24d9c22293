#pragma once

#include <algorithm>

#include "supple/contact/multiscale/spot_compliance.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE void SpotCompliance<T, Dim>::reserve(const MeshCompliance<T, Dim>& mesh, Index spots) {
  make_room(spots, footprints_, axes_, known_, owns_);
  make_room(mesh.nodes(), used_, numbers_, wanted_);
  matrix_.reserve(Dim * spots, Dim * simd::padded<T>(spots));
  dents_.reserve(1, Dim * simd::padded<T>(spots));
  block_.reserve(mesh.matrix.rows(), mesh.matrix.cols());
  shares_.reserve(mesh.nodes(), spots);
  response_.reserve(Dim, mesh.matrix.cols());
}

template <Real T, int Dim>
SUPPLE_INLINE void SpotCompliance<T, Dim>::reset(const MeshCompliance<T, Dim>& mesh, const WeightRows& nodes,
                                                 bool rough) {
  const Index count = nodes.rows();
  packs_ = simd::padded<T>(count) / pack_size<T>;
  axes_used_ = rough ? Dim : 1;
  footprints_.assign(static_cast<std::size_t>(packs_), Footprint<V, Dim>::of([] { return V(T{0}); }));
  axes_.assign(footprints_.size(), Tensor<V, Dim>{});
  known_.assign(static_cast<std::size_t>(count), false);
  owns_.resize(known_.size());
  matrix_.resize(count * axes_used_, axes_used_ * packs_ * pack_size<T>);
  clear_forces();
  gather_nodes(mesh, nodes);
  shares_.set_zero(std::ssize(used_), count);
  for (Index spot = 0; spot < count; ++spot) {
    for (const Weight& weight : nodes[spot]) {
      shares_.view()(at(numbers_, weight.item), spot) = static_cast<T>(weight.value);
    }
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void SpotCompliance<T, Dim>::set(Index spot, const Footprint<double, Dim>& footprint,
                                               const Square& axes) {
  const Index lane = spot % pack_size<T>;
  Footprint<V, Dim>& pack = at(footprints_, spot / pack_size<T>);
  pack = with_lane<T>(pack, lane, footprint);
  simd::set(at(axes_, spot / pack_size<T>), lane, to_matrix(converted<T>(axes)).data());
}

template <Real T, int Dim>
[[gnu::flatten]] SUPPLE_INLINE void SpotCompliance<T, Dim>::add_force(Index spot, const Column& force) {
  V* const sums = dents_.row(0);
  const Index packs = matrix_.packs();
  const V* const rows = matrix_.row(spot * axes_used_);
  const auto factors = to_tensor<V>(rounded<T>(force));
  if (axes_used_ == 1) {
    for (Index k = 0; k < packs; ++k) {
      sums[k] += factors[0] * rows[k];
    }
    return;
  }
  for (Index k = 0; k < packs; ++k) {
    sums[k] += inner(factors, Tensor<V, Dim, 1>::of([&](int axis) { return rows[axis * packs + k]; }));
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void SpotCompliance<T, Dim>::gather_nodes(const MeshCompliance<T, Dim>& mesh, const WeightRows& nodes) {
  numbers_.assign(static_cast<std::size_t>(mesh.nodes()), 0);
  for (const Weight& weight : nodes.all()) {
    at(numbers_, weight.item) = 1;
  }
  wanted_.clear();
  for (int node = 0; int& number : numbers_) {
    if (std::exchange(number, static_cast<int>(wanted_.size())) != 0) {
      wanted_.push_back(node);
    }
    ++node;
  }
  if (wanted_ == used_) {
    return;
  }
  used_ = wanted_;
  const Index stride = simd::padded<T>(std::ssize(used_));
  block_.set_zero(Dim * std::ssize(used_), Dim * stride);
  for (Index row = 0; row < block_.rows(); ++row) {
    const T* const from = mesh.matrix.view().row(Index{at(used_, row / Dim)} * Dim + row % Dim).data();
    for (int axis = 0; axis < Dim; ++axis) {
      std::ranges::transform(used_, block_.view().row(row).data() + axis * stride,
                             [run = from + axis * mesh.stride()](int node) { return run[node]; });
    }
  }
}

template <Real T, int Dim>
[[gnu::flatten]] SUPPLE_INLINE void SpotCompliance<T, Dim>::find_response(Index spot, std::span<const Weight> nodes) {
  const Index lane = spot % pack_size<T>;
  const auto spread = [&](const V& pack) { return V(simd::get(pack, lane)); };
  const auto source = Footprint<V, Dim>::of(spread, at(footprints_, spot / pack_size<T>));
  const auto axes =
      Tensor<V, Dim>::generate([&](int i, int j) { return spread(at(axes_, spot / pack_size<T>)(i, j)); });

  response_.resize(Dim, block_.cols());
  for (Index k = 0; k < block_.packs(); ++k) {
    Tensor<V, Dim, 1> sums{};
    for (const Weight& weight : nodes) {
      const V* const rows = block_.row(Index{at(numbers_, weight.item)} * Dim) + k;
      sums += Tensor<V, Dim, 1>::of([&](int axis) { return rows[axis * block_.packs()]; }) *
              V(static_cast<T>(weight.value));
    }
    for (int axis = 0; axis < Dim; ++axis) {
      response_.row(axis)[k] = inner(axes[axis], sums);
    }
  }

  const T* const response = response_.view().data();
  const Index run = block_.cols() / Dim;
  const auto fill = [&]<int Used>() {
    using Block = Tensor<V, Dim, Used>;
    for (Index k = 0; k < packs_; ++k) {
      Block sums =
          local_compliance(at(footprints_, k), source) * Block::generate([&](int i, int j) { return axes(i, j); });
      for (Index node = 0; node < shares_.rows(); ++node) {
        sums +=
            Block::generate([&](int i, int j) { return shares_.row(node)[k] * response[(j * Dim + i) * run + node]; });
      }
      const Block turned = at(axes_, k).transpose() * sums;
      for (int entry = 0; entry < Used * Used; ++entry) {
        matrix_.row(spot * Used + entry / Used)[entry % Used * packs_ + k] = turned(entry % Used, entry / Used);
      }
    }
    at(owns_, spot) = Square::generate([&](int i, int j) {
      return i < Used && j < Used ? double{matrix_.view()(spot * Used + j, i * packs_ * pack_size<T> + spot)} : 0.0;
    });
  };
  if (axes_used_ == 1) {
    fill.template operator()<1>();
  } else {
    fill.template operator()<Dim>();
  }
  at(known_, spot) = true;
}

SUPPLE_FOR_SPACES(CLASS, SpotCompliance)

}  // namespace supple::detail
