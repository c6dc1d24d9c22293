#pragma once

#include <array>
#include <limits>
#include <vector>

#include "supple/geometry/mesh.hpp"
#include "supple/world/figure.hpp"

namespace supple::detail::world {

/// A closed mesh that moves, with a tree that finds its nearest points. A node has as many children as a pack has
/// lanes, and a leaf as many faces, so that each is tried in one go. That only chooses the face, and the answer is in
/// double.
template <int Dim>
class SearchSurface {
 public:
  using Column = Tensor<double, Dim, 1>;

  explicit SearchSurface(SurfaceMesh<double, Dim> mesh);

  [[nodiscard]] const SurfaceMesh<double, Dim>& mesh() const { return mesh_; }
  [[nodiscard]] Column corner(int face, int k) const { return widened(point(mesh_.vertices, mesh_.faces(face, k))); }

  [[nodiscard]] Column normal(int face) const {
    const Index slot = at(slots_, face);
    return widened(simd::get(at(leaves_, slot / width).normal, slot % width));
  }

  void move_to(const Points<double, Dim>& vertices);

  /// Nothing, if it is farther than `bound`.
  [[nodiscard]] Foot<Dim> nearest(const Column& place, double bound) const;

  /// The same for a sample of this surface itself, among the faces that look at it and that it is at most `depth`
  /// behind. It lies at `rest_place` on the surface at `rest`, which tells the far side of its own wall from a part it
  /// has met.
  [[nodiscard]] Foot<Dim> nearest_facing(const Sample<Dim>& sample, double bound, double depth,
                                         const SearchSurface& rest, const Column& rest_place) const;

  /// The weights of a face's corners, for a place in its plane. Beyond its edges some are negative.
  [[nodiscard]] Column weights(int face, const Column& place) const;

 private:
  using V = Pack<float>;
  using Lanes = Tensor<V, Dim, 1>;
  static constexpr Index width = pack_size<float>;
  static constexpr int edges = Dim == 2 ? 1 : 3;

  // Places are taken from `origin_`.
  struct Leaf {
    Tensor<V, Dim> corners;
    Lanes normal;
    std::array<V, edges> inverse_squares;  ///< Of the edges' lengths.
  };

  struct Node {
    Lanes low;
    Lanes high;
  };

  /// Orders the faces in a range so that each run of `run`, and of each power of the width below it, lies together.
  void arrange(Index begin, Index end, Index run);

  /// The squared distances to a leaf's faces, each a little more unless the place is right above it. Of the faces that
  /// share the nearest edge, the least then has the right sign.
  [[nodiscard]] static V scores(const Leaf& leaf, const Lanes& place);

  /// Returns the face with the least of `score(leaf, place)` that is under `bound` squared and that `accept(face)`, or
  /// -1.
  template <class Score, class Accept>
  [[nodiscard]] int search(const Column& place, double bound, const Score& score, const Accept& accept) const;

  /// From a face's nearest point to a place.
  [[nodiscard]] Column offset(int face, const Column& place) const;

  [[nodiscard]] Foot<Dim> foot(int face, const Column& place) const;

  SurfaceMesh<double, Dim> mesh_;
  Column origin_{};
  Indices order_;  ///< The face in each lane of each leaf. The last is repeated to fill its leaf.
  Indices slots_;  ///< Each face's place in that.
  std::vector<Leaf> leaves_;
  std::vector<std::vector<Node>> levels_;  ///< The first has the leaves' boxes, and the last is the root.
};

}  // namespace supple::detail::world

#ifndef SUPPLE_COMPILED
#include "supple/world/search_surface.ipp"
#endif
