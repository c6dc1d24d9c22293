#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "supple/collider/descriptor.hpp"
#include "supple/collider/lattice.hpp"
#include "supple/core/decompositions.hpp"
#include "supple/core/parallel.hpp"
#include "supple/core/random.hpp"

namespace supple {

/// Samples the descriptor at the point itself, so that the network runs once; or twice for the 7.5% of all normals
/// that lie between the two charts of tangents. Its slopes follow the samples and the frame exactly.
template <Real T, int Dim>
class DirectDescriptors {
 public:
  using V = Pack<T>;
  using Vec = Tensor<V, Dim, 1>;
  using Views = std::span<const DescriptorView<T>>;

  /// `distances` reach well beyond the collider. `smoothing` is the standard deviation of the differences' lengths in
  /// (3), as a share of the radius; zero gives the raw gradient.
  DirectDescriptors(detail::Lattice<T, Dim> distances, const Box<T, Dim>& /*bounds*/, T radius, T smoothing)
      : distances_(std::move(distances)) {
    std::ranges::transform(
        detail::descriptor_pattern<Dim>(), pattern_.begin(),
        [&](const detail::BallPoint<Dim>& point) { return Vector<T, Dim>(radius * point.place.template cast<T>()); });
    smooth_gradient(smoothing * radius);
  }

  /// Calls `receive(lane, view)` for the views of each point, in order. With `alone`, each gets just one.
  template <class Receive>
  void plan(const Vec& points, bool alone, const Receive& receive) const {
    const Vec gradient = Vec::of([&](int axis) { return detail::at(gradient_, axis)(points, 0).value; });
    const V first = detail::contact_frame<V, Dim>(gradient, V(T{1})).weight;
    for (Index lane = 0; lane < pack_size<T>; ++lane) {
      const T weight = alone ? std::round(simd::get(first, lane)) : simd::get(first, lane);
      if (!(weight <= 0)) {
        receive(lane, DescriptorView<T>{0, alone});
      }
      if (weight < 1) {
        receive(lane, DescriptorView<T>{1, alone});
      }
    }
  }

  /// A view for each lane. Lanes past the last repeat it.
  [[gnu::flatten]] void describe(const Vec& points, Views views, Description<T, Dim>& result) const {
    find_frame(points, views, result);
    for (int k = 0; k < descriptor_size<Dim>; ++k) {
      const Vec offset = to_tensor<V>(detail::at(pattern_, k));
      const auto sample = distances_(points + result.frame * offset, 1);
      const Vec& gradient = sample.gradient;
      detail::at(result.distances, k) = sample.value;
      detail::at(result.distance_slopes, k) = Vec::of(
          [&](int axis) { return gradient[axis] + inner(gradient, detail::at(result.frame_slopes, axis) * offset); });
    }
  }

 private:
  /// (2) and (3), with the same 50 triples at every node.
  void smooth_gradient(T deviation) {
    const detail::Grid<T, Dim>& fine = distances_.grid;
    const detail::Grid<T, Dim> grid = deviation > 0 ? detail::Grid<T, Dim>::around(fine.box(), 2 * fine.spacing) : fine;
    std::vector<Vector<T, Dim>> steps;
    Random random(0);
    for (int triple = 0; triple < (deviation > 0 ? 50 : 1); ++triple) {
      const Matrix<T, Dim> axes = random.rotation<T, Dim>();
      for (int axis = 0; axis < Dim; ++axis) {
        steps.emplace_back(std::max(fine.spacing / 2, deviation * static_cast<T>(std::abs(random.normal()))) *
                           axes.col(axis));
      }
    }
    gradient_.fill({grid, Vector<T>(grid.size())});
    parallel_for(grid.size(), pack_size<T>, [&](Index begin, Index end) {
      Vec nodes{};
      for (Index node = begin; node < end; ++node) {
        simd::set(nodes, node - begin, grid.position(node));
      }
      Vec sum{};
      for (const Vector<T, Dim>& step : steps) {
        const Vec b = to_tensor<V>(step);
        sum += b * ((distances_(nodes + b, 1).value - distances_(nodes - b, 1).value) *
                    (Dim / (2 * step.squaredNorm() * static_cast<T>(steps.size()))));
      }
      for (Index k = 0; k < (end - begin) * Dim; ++k) {
        detail::at(gradient_, k % Dim).values(begin + k / Dim) = simd::get(sum[static_cast<int>(k % Dim)], k / Dim);
      }
    });
  }

  void find_frame(const Vec& points, Views views, Description<T, Dim>& result) const {
    V side;
    V alone;
    V cosine = T{1};
    V sine = T{0};
    for (Index lane = 0; lane < pack_size<T>; ++lane) {
      const DescriptorView<T>& view = detail::at(views, std::min(lane, std::ssize(views) - 1));
      simd::set(side, lane, view.choice == 0 ? T{1} : T{-1});
      simd::set(alone, lane, view.alone ? T{1} : T{0});
      if (Dim == 3 && view.spin != 0) {
        simd::set(cosine, lane, std::cos(view.spin));
        simd::set(sine, lane, std::sin(view.spin));
      }
    }
    std::array<typename detail::Lattice<T, Dim>::Sample, Dim> gradient;
    std::ranges::transform(gradient_, gradient.begin(), [&](const auto& lattice) { return lattice(points, 0); });
    for (int axis = 0; axis < Dim; ++axis) {
      auto [axes, weight] = detail::contact_frame<Dual<V>, Dim>(
          Tensor<Dual<V>, Dim, 1>::of(
              [&](int k) { return Dual<V>(detail::at(gradient, k).value, detail::at(gradient, k).gradient[axis]); }),
          side);
      detail::turn_columns<Dual<V>, Dim>(axes, 0, 1, cosine, sine);
      result.frame = Tensor<V, Dim>::generate([&axes = axes](int i, int j) { return axes(i, j).value; });
      detail::at(result.frame_slopes, axis) =
          Tensor<V, Dim>::generate([&axes = axes](int i, int j) { return axes(i, j).slope; });
      result.weight = alone + (T{1} - alone) * weight.value;
      result.weight_slope[axis] = (T{1} - alone) * weight.slope;
    }
  }

  detail::Lattice<T, Dim> distances_;
  std::array<detail::Lattice<T, Dim>, Dim> gradient_;  ///< Smoothed.
  std::array<Vector<T, Dim>, descriptor_size<Dim>> pattern_;
};

}  // namespace supple

#include "supple/core/restore_macros.inc"
