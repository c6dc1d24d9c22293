#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <optional>
#include <utility>
#include <vector>

#include "supple/geometry/bvh.hpp"

namespace supple::detail {

/// Three corners, anticlockwise seen from outside.
using Triangle = std::array<Vector<double, 3>, 3>;

/// Where an edge of one triangle passes through another.
struct Piercing {
  int side = 0;           ///< Whose edge it is: 0 for the first triangle, 1 for the second.
  int corner = 0;         ///< The edge runs from this corner to the next.
  double t = 0;           ///< How far along it, in [0, 1].
  bool entering = false;  ///< Whether it runs from the other's outside to its inside.
};

/// A sum of doubles without rounding: parts that do not overlap, from small to large (Shewchuk 1997).
class ExactSum {
 public:
  void add_product(double a, double b, double c) {
    for (const double part : product(a, b)) {
      std::ranges::for_each(product(part, c), [&](double term) { add(term); });
    }
  }

  [[nodiscard]] int sign() const { return parts_.empty() ? 0 : static_cast<int>(std::copysign(1.0, parts_.back())); }

  /// a + b as its rounded value and what rounding lost.
  [[nodiscard]] static std::array<double, 2> sum(double a, double b) {
    const double rounded = a + b;
    const double b_part = rounded - a;
    return {rounded, (a - (rounded - b_part)) + (b - b_part)};
  }

 private:
  [[nodiscard]] static std::array<double, 2> product(double a, double b) {
    const double rounded = std::fma(a, b, 0.0);  // A plain product might be fused into the sum that follows.
    return {rounded, std::fma(a, b, -rounded)};
  }

  void add(double term) {
    if (term == 0) {
      return;
    }
    for (double& part : parts_) {
      const auto [rounded, lost] = sum(term, part);
      term = rounded;
      part = lost;
    }
    parts_.push_back(term);
    std::erase(parts_, 0.0);
  }

  std::vector<double> parts_;
};

/// The vector head - tail, before it is rounded.
struct Arrow {
  const Vector<double, 3>& head;
  const Vector<double, 3>& tail;
};

[[nodiscard]] inline int exact_determinant_sign(Arrow u, Arrow v, Arrow w) {
  ExactSum total;
  const auto add = [&](int i, int j, int k, double sign) {
    for (const double a : ExactSum::sum(u.head(i), -u.tail(i))) {
      for (const double b : ExactSum::sum(v.head(j), -v.tail(j))) {
        for (const double c : ExactSum::sum(w.head(k), -w.tail(k))) {
          total.add_product(sign * a, b, c);
        }
      }
    }
  };
  for (int i = 0; i < 3; ++i) {
    add(i, (i + 1) % 3, (i + 2) % 3, 1);
    add(i, (i + 2) % 3, (i + 1) % 3, -1);
  }
  return total.sign();
}

/// The exact sign of (u x v) . (w + shift (e, e^2, e^3)) for a vanishing e > 0. Zero only if u and v are parallel.
[[nodiscard]] inline int shifted_determinant_sign(Arrow u, Arrow v, Arrow w, int shift) {
  const Vector<double, 3> a = u.head - u.tail;
  const Vector<double, 3> b = v.head - v.tail;
  const Vector<double, 3> c = w.head - w.tail;
  const double estimate = a.cross(b).dot(c);
  if (std::abs(estimate) > 1e-15 * a.lpNorm<1>() * b.lpNorm<1>() * c.lpNorm<1>()) [[likely]] {
    return estimate > 0 ? 1 : -1;
  }
  int sign = exact_determinant_sign(u, v, w);
  for (int axis = 0; axis < 3 && sign == 0; ++axis) {
    sign = shift * exact_determinant_sign(u, v, {Vector<double, 3>::Unit(axis), Vector<double, 3>::Zero()});
  }
  return sign;
}

/// The two ends of the segment in which two triangles meet, if they do. Seen from outside the first, the segment has
/// the inside of the second on its left.
///
/// Every decision is exact, as if the first triangle had moved by an amount too small to represent (Edelsbrunner and
/// Muecke 1990). So an edge that passes right through a vertex or an edge of a mesh pierces just one of the faces
/// there, and the segments between two closed meshes always join into closed curves.
[[nodiscard]] inline std::optional<std::array<Piercing, 2>> intersect(const Triangle& first, const Triangle& second) {
  const std::array<const Triangle*, 2> triangles{&first, &second};
  Eigen::Matrix<int, 3, 2> above;
  for (int side = 0; side < 2; ++side) {
    const auto& [a, b, c] = *at(triangles, 1 - side);
    for (int k = 0; k < 3; ++k) {
      above(k, side) = shifted_determinant_sign({b, a}, {c, a}, {at(*at(triangles, side), k), a}, 1 - 2 * side);
    }
    if (std::abs(above.col(side).sum()) == 3) {
      return std::nullopt;
    }
  }

  std::optional<std::array<Piercing, 2>> ends;
  for (int side = 0; side < 2; ++side) {
    const Triangle& other = *at(triangles, 1 - side);
    for (int k = 0; k < 3; ++k) {
      const Vector<double, 3>& p = at(*at(triangles, side), k);
      const Vector<double, 3>& q = at(*at(triangles, side), (k + 1) % 3);
      const auto passes = [&](int j) {
        return shifted_determinant_sign({at(other, (j + 1) % 3), at(other, j)}, {q, p}, {at(other, j), p},
                                        2 * side - 1) == -above(k, side);
      };
      if (above(k, side) == above((k + 1) % 3, side) || !passes(0) || !passes(1) || !passes(2)) {
        continue;
      }
      const Vector<double, 3> normal = (other[1] - other[0]).cross(other[2] - other[0]);
      const double from = std::abs(normal.dot(p - other[0]));
      const double to = std::abs(normal.dot(q - other[0]));
      const bool entering = above(k, side) > 0;
      ends = ends.value_or(std::array<Piercing, 2>{});
      at(*ends, entering == (side == 0) ? 1 : 0) = {side, k, from + to > 0 ? from / (from + to) : 0.5, entering};
    }
  }
  return ends;
}

/// Calls `visit(node of first, node of second)` for each two leaves whose boxes meet. The search goes below two nodes
/// only if `enter` holds for their numbers.
template <Real T, int Dim, std::predicate<int, int> Enter, class Visit>
void for_each_meeting(const Bvh<T, Dim>& first, const Bvh<T, Dim>& second, const Enter& enter, const Visit& visit) {
  std::array<std::pair<int, int>, 128> stack{};
  for (Index size = first.nodes().empty() || second.nodes().empty() ? 0 : 1; size > 0;) {
    const auto [i, j] = at(stack, --size);
    const auto& a = at(first.nodes(), i);
    const auto& b = at(second.nodes(), j);
    if (!a.box.intersects(b.box) || !enter(i, j)) {
      continue;
    }
    if (a.left == 0 && b.left == 0) {
      visit(a, b);
    } else if (b.left == 0 || (a.left != 0 && a.box.sizes().sum() > b.box.sizes().sum())) {
      at(stack, size++) = {a.left + 1, j};
      at(stack, size++) = {a.left, j};
    } else {
      at(stack, size++) = {i, b.left + 1};
      at(stack, size++) = {i, b.left};
    }
  }
}

}  // namespace supple::detail
