#pragma once

#include <array>
#include <concepts>
#include <optional>
#include <utility>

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

/// The vector head - tail, before it is rounded.
struct Arrow {
  const Vector<double, 3>& head;
  const Vector<double, 3>& tail;
};

[[nodiscard]] int exact_determinant_sign(Arrow u, Arrow v, Arrow w);

/// The two ends of the segment in which two triangles meet, if they do. Seen from outside the first, the segment has
/// the inside of the second on its left.
///
/// Every decision is exact, as if the first triangle had moved by an amount too small to represent (Edelsbrunner and
/// Muecke 1990). So an edge that passes right through a vertex or an edge of a mesh pierces just one of the faces
/// there, and the segments between two closed meshes always join into closed curves.
[[nodiscard]] std::optional<std::array<Piercing, 2>> intersect(const Triangle& first, const Triangle& second);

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

#ifndef SUPPLE_COMPILED
#include "supple/geometry/intersection.ipp"
#endif
