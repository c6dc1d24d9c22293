#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "supple/contact/multiscale/axes.hpp"
#include "supple/potential/actuator_measures.hpp"

namespace supple::detail {

[[nodiscard]] inline Indices distinct(std::span<const int> items) {
  Indices result(items.begin(), items.end());
  std::ranges::sort(result);
  result.erase(std::unique(result.begin(), result.end()), result.end());
  return result;
}

[[nodiscard]] inline int place_in(const Indices& sorted, int item) {
  return static_cast<int>(std::ranges::lower_bound(sorted, item) - sorted.begin());
}

template <int Dim>
SUPPLE_INLINE EnclosedVolume<Dim>::EnclosedVolume(const Simplices<Dim>& faces)
    : faces_(faces),
      vertices_(distinct({faces.data(), static_cast<std::size_t>(faces.size())})),
      places_(2 * vertices_.size()) {
  const auto count = static_cast<int>(vertices_.size());
  // How often each side of a face is passed forwards, less backwards.
  std::map<std::array<int, Dim - 1>, int> passes;
  std::map<std::array<int, 2>, std::vector<std::pair<int, int>>> wings;
  for (Index face = 0; face < faces.rows(); ++face) {
    Corners& own = shell_.emplace_back();
    std::ranges::transform(corners_of(faces, face), own.begin(),
                           [&](int vertex) { return place_in(vertices_, vertex); });
    for (int k = 0; k < Dim; ++k) {
      if constexpr (Dim == 2) {
        passes[{at(own, k)}] += 2 * k - 1;
      } else {
        const auto [low, high] = std::minmax(at(own, k), at(own, (k + 1) % 3));
        passes[{low, high}] += low == at(own, k) ? 1 : -1;
        wings[{at(vertices_, low), at(vertices_, high)}].emplace_back(low == at(own, k) ? 0 : 1,
                                                                      faces(face, (k + 2) % 3));
      }
    }
  }
  for (const auto& [ends, sides] : wings) {
    edges_.push_back({ends});
    for (const auto& [side, wing] : sides) {
      if (at(edges_.back().wings, side) >= 0) {
        edges_.push_back({ends});
      }
      at(edges_.back().wings, side) = wing;
    }
  }
  for (auto [side, balance] : passes) {
    for (int k = 0; k < std::abs(balance); ++k) {
      rim_.push_back(side);
      if constexpr (Dim == 2) {
        shell_.push_back(balance > 0 ? Corners{side[0], side[0] + count} : Corners{side[0] + count, side[0]});
      } else {
        const int from = at(side, balance > 0 ? 0 : 1);
        const int to = at(side, balance > 0 ? 1 : 0);
        shell_.push_back({to, from, from + count});
        shell_.push_back({to, from + count, to + count});
      }
    }
  }
}

template <int Dim>
SUPPLE_INLINE auto EnclosedVolume<Dim>::area_normal(const Corners& corners) const -> Column {
  const auto edges =
      Tensor<double, Dim>::of([&](int k) { return at(places_, at(corners, (k + 1) % Dim)) - at(places_, corners[0]); });
  return cofactor(edges)[Dim - 1] * (Dim == 2 ? -1 : 0.5);
}

template <int Dim>
SUPPLE_INLINE double EnclosedVolume<Dim>::anchor(const Points<double, Dim>& x) {
  double largest = 0;
  for (Index k = faces_.rows(); k < std::ssize(shell_); ++k) {
    largest = std::max(largest, norm(area_normal(at(shell_, k))));
  }
  origin_ = widened(point(x, vertices_[0]));
  for (Index k = std::ssize(vertices_); const int vertex : vertices_) {
    at(places_, k++) = widened(point(x, vertex)) - origin_;
  }
  return largest;
}

template <int Dim>
[[gnu::flatten]] SUPPLE_INLINE double EnclosedVolume<Dim>::evaluate(const Points<double, Dim>& x,
                                                                    std::vector<Column>& slopes) {
  origin_ = rim_.empty() ? widened(point(x, vertices_[0])) : origin_;
  for (Index k = 0; const int vertex : vertices_) {
    at(places_, k++) = widened(point(x, vertex)) - origin_;
  }
  slopes.assign(places_.size(), {});
  double volume = 0;
  for (const Corners& corners : shell_) {
    const Column share = area_normal(corners) * (-1.0 / Dim);
    volume += inner(share, at(places_, corners[0]));
    for (const int corner : corners) {
      at(slopes, corner) += share;
    }
  }
  return volume;
}

template <int Dim>
SUPPLE_INLINE double EnclosedVolume<Dim>::area() const {
  double sum = 0;
  for (Index face = 0; face < faces_.rows(); ++face) {
    sum += norm(area_normal(at(shell_, face)));
  }
  return sum;
}

template <int Dim>
SUPPLE_INLINE void EnclosedVolume<Dim>::add_curvature([[maybe_unused]] const Points<double, Dim>& x, double factor,
                                                      Curvature<double, Dim>& curvature) const {
  if constexpr (Dim == 2) {
    for (Index face = 0; face < faces_.rows(); ++face) {
      curvature.add_block(faces_(face, 0), faces_(face, 1), spin<2>(Tensor<double, 1, 1>{{factor / 2}}));
    }
  } else {
    for (const auto& [ends, wings] : edges_) {
      const auto place = [&, own = ends](int wing) {
        return widened<double, Dim>(wing >= 0 ? point(x, wing)
                                              : Vector<double, Dim>((point(x, own[0]) + point(x, own[1])) / 2));
      };
      curvature.add_block(ends[0], ends[1], spin<3>((place(wings[0]) - place(wings[1])) * (factor / 6)));
    }
  }
}

SUPPLE_FOR_DIMENSIONS(CLASS, EnclosedVolume)

template <int Dim>
SUPPLE_INLINE PathLength<Dim>::PathLength(Embedding<double, Dim> points)
    : points_(std::move(points)),
      vertices_(distinct({points_.corners.data(), static_cast<std::size_t>(points_.corners.size())})) {}

template <int Dim>
SUPPLE_INLINE Tensor<double, Dim, 1> PathLength<Dim>::segment(const Points<double, Dim>& x, Index k) const {
  Tensor<double, Dim, 1> way{};
  for (int i = 0; i < 2 * (Dim + 1); ++i) {
    way += widened<double, Dim>(point(x, corner(k, i)) - point(x, corner(k, 0))) * weight(k, i);
  }
  return way;
}

template <int Dim>
SUPPLE_INLINE double PathLength<Dim>::evaluate(const Points<double, Dim>& x,
                                               std::vector<Tensor<double, Dim, 1>>& slopes) const {
  slopes.assign(vertices_.size(), {});
  double length = 0;
  for (Index k = 0; k + 1 < points_.corners.rows(); ++k) {
    const Tensor<double, Dim, 1> way = segment(x, k);
    length += norm(way);
    for (int i = 0; i < 2 * (Dim + 1) && norm(way) > 0; ++i) {
      at(slopes, place_in(vertices_, corner(k, i))) += way * (weight(k, i) / norm(way));
    }
  }
  return length;
}

template <int Dim>
SUPPLE_INLINE void PathLength<Dim>::add_curvature(const Points<double, Dim>& x, double factor,
                                                  Curvature<double, Dim>& curvature) const {
  for (Index k = 0; k + 1 < points_.corners.rows(); ++k) {
    const Tensor<double, Dim, 1> way = segment(x, k);
    for (int axis = 1; axis < Dim && norm(way) > 0; ++axis) {
      const auto across = axes_along<Dim>(way * (1 / norm(way)))[axis];
      curvature.add_square(factor / norm(way), {&points_.corners(k, 0), std::size_t{2} * (Dim + 1)},
                           [&](Index i) { return across * weight(k, i); });
    }
  }
}

SUPPLE_FOR_DIMENSIONS(CLASS, PathLength)

}  // namespace supple::detail
