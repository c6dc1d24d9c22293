#pragma once

#include <vector>

#include "supple/contact/multiscale/weights.hpp"
#include "supple/world/search_surface.hpp"

namespace supple::detail::world {

/// All that a world knows of a soft body's surface before it moves. Copies of the body share it.
template <int Dim>
class Hull {
 public:
  using Column = Tensor<double, Dim, 1>;

  struct Site {
    Anchor<Dim> anchor;
    bool sharp = false;
    double clearance = 0;  ///< From the parts of the body that face it, in m.
  };

  /// Some vertices at a time, with their places taken from the middle of the surface.
  struct Lanes {
    Tensor<Pack<float>, Dim, 1> rest;
    Tensor<Pack<float>, Dim, 1> normal;
    Pack<float> root;
  };

  /// `yields` has the root, the reach and the pin of each vertex.
  Hull(const SurfaceMesh<double, Dim>& mesh, double size, std::vector<Yield<Dim>> yields);

  [[nodiscard]] const SearchSurface<Dim>& rest() const { return rest_; }
  [[nodiscard]] const Scale& scale() const { return scale_; }
  [[nodiscard]] const std::vector<Site>& sites() const { return sites_; }
  [[nodiscard]] double clearance() const { return clearance_; }  ///< The least of all.
  [[nodiscard]] const Column& middle() const { return middle_; }
  [[nodiscard]] const std::vector<Lanes>& lanes() const { return lanes_; }

  [[nodiscard]] Column place(const Points<double, Dim>& vertices, const Anchor<Dim>& anchor) const {
    Column sum{};
    for (int k = 0; k < Dim; ++k) {
      sum += widened(point(vertices, rest_.mesh().faces(anchor.face, k))) * anchor.at[k];
    }
    return sum;
  }

  /// A site on the same surface in any shape. The first sites are its vertices.
  [[nodiscard]] Sample<Dim> sample(const SearchSurface<Dim>& surface, int site) const;

  [[nodiscard]] Yield<Dim> yield(const Anchor<Dim>& anchor) const;

 private:
  /// The widest gap between samples, as a share of the size. Two creases cross unseen in one, so theirs is narrower.
  static constexpr double widest_gap = 1.0 / 5;
  static constexpr double widest_gap_on_crease = 1.0 / 20;
  static constexpr double crease = 0.7;  ///< The cosine between two faces' normals, below which their edge is one.

  /// Ends the row of `faces_` that has the new site's faces.
  void add_site(const Anchor<Dim>& anchor, bool sharp);

  void sample_vertices();
  void sample_edges();
  void sample_faces();
  void find_clearances();
  void pack_vertices();

  SearchSurface<Dim> rest_;
  Scale scale_;
  std::vector<Yield<Dim>> yields_;
  std::vector<Site> sites_;
  WeightRows faces_;  ///< Whose normals make each site's.
  double clearance_ = 0;
  Column middle_{};
  std::vector<Lanes> lanes_;
};

}  // namespace supple::detail::world

#ifndef SUPPLE_COMPILED
#include "supple/world/hull.ipp"
#endif
