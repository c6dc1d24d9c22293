#pragma once

#include <algorithm>
#include <vector>

#include "supple/body/body.hpp"
#include "supple/geometry/bvh.hpp"

namespace supple {

/// A body's surface vertices in small groups, so that one distance query at a group's centre can rule out them all.
template <Real T>
struct SurfacePatches {
  Indices centres;
  std::vector<T> radii;  ///< At rest.
  std::vector<Indices> members;
};

template <Real T, int Dim>
[[nodiscard]] SurfacePatches<T> surface_patches(const Body<T, Dim>& body, int max_size = 12) {
  const Boundary<T, Dim>& boundary = body.boundary();
  Simplices<2> points(std::ssize(boundary.vertices), 2);
  points.colwise() = Eigen::Map<const Eigen::VectorXi>(boundary.vertices.data(), points.rows());
  const Bvh<T, Dim> tree(body.rest(), points);

  SurfacePatches<T> patches;
  tree.traverse(
      [&](int number) {
        const auto& node = detail::at(tree.nodes(), number);
        if (node.left != 0 && node.end - node.begin > max_size) {
          return true;
        }
        Indices members;
        for (const int item : tree.items(node)) {
          members.push_back(points(item, 0));
        }
        const auto radius = [&](int centre) {
          return (body.rest()(members, Eigen::all).rowwise() - body.rest().row(centre)).rowwise().norm().maxCoeff();
        };
        patches.centres.push_back(std::ranges::min(members, {}, radius));
        patches.radii.push_back(radius(patches.centres.back()));
        patches.members.push_back(std::move(members));
        return false;
      },
      [](int /*item*/) {});
  return patches;
}

}  // namespace supple
