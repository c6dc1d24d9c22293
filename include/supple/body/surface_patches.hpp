#pragma once

#include <algorithm>
#include <vector>

#include "supple/body/body.hpp"
#include "supple/geometry/bvh.hpp"

namespace supple::detail {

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
  const Bvh<T, Dim> tree(boundary.mesh.vertices);

  SurfacePatches<T> patches;
  tree.traverse(
      [&](int number) {
        const auto& node = at(tree.nodes(), number);
        if (node.left != 0 && node.end - node.begin > max_size) {
          return true;
        }
        Indices members;
        for (const int item : tree.items(node)) {
          members.push_back(at(boundary.vertices, item));
        }
        const auto radius = [&](int centre) {
          const auto distance = [&](int vertex) {
            return (point(body.rest(), vertex) - point(body.rest(), centre)).norm();
          };
          return distance(std::ranges::max(members, {}, distance));
        };
        patches.centres.push_back(std::ranges::min(members, {}, radius));
        patches.radii.push_back(radius(patches.centres.back()));
        patches.members.push_back(std::move(members));
        return false;
      },
      [](int /*item*/) {});
  return patches;
}

}  // namespace supple::detail
