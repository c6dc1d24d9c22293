#include "supple/geometry/point_tree.hpp"
#include "supple/geometry/adjacency.hpp"

#include <doctest/doctest.h>

#include <algorithm>

#include "supple/core/random.hpp"
#include "supple/geometry/mesh.hpp"

using namespace supple;

namespace {

/// How many of the places get another answer from the tree than from trying every point in turn.
template <Real T, int Dim>
int disagreements(const Points<T, Dim>& points, const Points<T, Dim>& places) {
  const detail::PointTree<T, Dim> tree(points);
  const Indices rows = detail::sequence(points.rows());
  int count = 0;
  for (Index i = 0; i < places.rows(); ++i) {
    const Vector<T, Dim> place = detail::point(places, i);
    const auto square = [&](int row) { return (detail::point(points, row) - place).squaredNorm(); };
    count += tree.nearest(place) == std::ranges::min(rows, {}, square) ? 0 : 1;
  }
  return count;
}

}  // namespace

TEST_CASE("a tree of points finds the nearest, from among them and from outside") {
  Random random(1);
  for (const Index count : {1, 2, 11, 2000}) {
    CAPTURE(count);
    CHECK(disagreements<double, 3>(random.normal<double>(count, 3), 3 * random.normal<double>(300, 3)) == 0);
    CHECK(disagreements<float, 2>(random.normal<float>(count, 2), 3 * random.normal<float>(300, 2)) == 0);
  }
}

TEST_CASE("of points that are equally near, a tree finds the first") {
  Random random(2);
  // Whole numbers repeat, and halves lie midway between them. Both are exact.
  const Points<float, 3> points = (2 * random.normal<float>(2000, 3)).array().round();
  const Points<float, 3> places = (4 * random.normal<float>(1000, 3)).array().round() / 2;
  CHECK(disagreements<float, 3>(points, places) == 0);
}
