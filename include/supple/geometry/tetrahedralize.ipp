#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include "supple/core/memory.hpp"
#include "supple/geometry/adjacency.hpp"
#include "supple/geometry/enclosure.hpp"
#include "supple/geometry/tetrahedralize.hpp"

namespace supple::detail {

/// Points spread evenly by area over a surface.
[[nodiscard]] inline Points<double, 3> spread_points(const SurfaceMesh<double>& surface, double area, Index count) {
  Points<double, 3> points(count, 3);
  Index face = -1;
  double covered = 0;
  for (Index i = 0; i < count; ++i) {
    const double rank = static_cast<double>(i) + 0.5;
    while (covered < area * rank / static_cast<double>(count) && face + 1 < surface.faces.rows()) {
      covered += area_normal(surface, ++face).norm();
    }
    // Multiples of the plastic number's powers fill a square evenly, and its two halves fold onto the triangle.
    Eigen::Array2d uv(std::fmod(0.7548776662 * rank, 1), std::fmod(0.5698402910 * rank, 1));
    uv = uv.sum() > 1 ? Eigen::Array2d(1 - uv) : uv;
    const auto corner = [&](int k) { return surface.vertices.row(surface.faces(face, k)); };
    points.row(i) = (1 - uv.sum()) * corner(0) + uv(0) * corner(1) + uv(1) * corner(2);
  }
  return points;
}

/// Fills a repaired surface, searching for the spacing that gives the number of cells.
class Mesher {
 public:
  struct Result {
    VolumeMesh<double, 3> mesh;
    RepairReport report;
    double spacing = 0;
    double lost = 1;  ///< The share of the surface's area that is over half a spacing from the solid.
  };

  Mesher(const SurfaceMesh<double>& surface, bool closed)
      : shape_(surface, closed),
        area_(vertex_areas(surface).sum()),
        pieces_(find_components(surface.faces, surface.vertices.rows())) {}

  /// A `thickened` solid holds all that is within 0.6 spacings of the surface, which always includes a node.
  [[nodiscard]] Result fill(int cells, bool thickened) {
    // The lattice has 12 cells a cube. Cutting adds about 2 for each square of the surface, and thickening 14.
    const double enclosed = std::abs(volume(shape_.mesh()));
    double spacing = std::sqrt(area_ / cells);
    while ((12 * enclosed / spacing + (thickened ? 14 : 2) * area_) / (spacing * spacing) > cells) {
      spacing *= 1.01;
    }
    double too_fine = std::sqrt(area_ / cells) / 2;
    double too_coarse = std::numeric_limits<double>::infinity();
    Result best;
    double best_miss = std::numeric_limits<double>::infinity();
    for (int attempt = 0; attempt < 8 && best_miss > 0.08; ++attempt) {
      Result result = fill_at(spacing, thickened ? 0.6 * spacing : 0);
      const double ratio = static_cast<double>(result.mesh.cells.rows()) / cells;
      if (!thickened && attempt == 0 && ratio < 0.5 && lost_share(result) > 0.5) {
        return {};  // Most of it is too thin, and no spacing near this one will mend that.
      }
      if (std::abs(std::log(ratio)) < best_miss) {
        best_miss = std::abs(std::log(ratio));
        best = std::move(result);
      }
      // The count goes with the volume, or for a sheet with the area; but it jumps as flat sides pass lattice planes.
      (ratio > 1 ? too_fine : too_coarse) = spacing;
      spacing *= std::clamp(std::pow(ratio, thickened ? 0.5 : 0.36), 0.6, 2.0);
      spacing = spacing > too_fine && spacing < too_coarse ? spacing : std::midpoint(too_fine, too_coarse);
    }
    best.lost = lost_share(best);
    return best;
  }

 private:
  [[nodiscard]] double lost_share(const Result& result) const {
    if (result.mesh.cells.rows() == 0) {
      return 1;
    }
    const Vector<double> gaps = embed(result.mesh, spread_points(shape_.mesh(), area_, 10'000)).gaps;
    return (gaps.array() > result.spacing / 2).cast<double>().mean();
  }

  [[nodiscard]] Result fill_at(double spacing, double padding) {
    shape_.set_padding(padding);
    Box<double, 3> box = bounding_box(shape_.mesh().vertices);
    box = {box.min().array() - padding, box.max().array() + padding};
    const VolumeMesh<double, 3> mesh = Stuffing(shape_, box, spacing).fill();
    Draft<4> draft = begin_repair(mesh.vertices, mesh.cells);
    drop_crumbs(draft);
    find_parts(draft, SideGroups(draft.cells, draft.vertices.rows()));
    return {{end_repair<double, 3>(draft), std::move(draft.cells)}, std::move(draft.report), spacing};
  }

  /// What is too thin for the lattice leaves crumbs, which would float or dangle. Each piece of the surface keeps its
  /// largest part, and any other that has a fiftieth of all cells.
  void drop_crumbs(Draft<4>& draft) const {
    DisjointSets parts = join_at_sides(SideGroups(draft.cells, draft.vertices.rows()), draft.cells.rows());
    Indices sizes(draft.report.source_cells.size());
    for (int cell = 0; cell < draft.cells.rows(); ++cell) {
      ++at(sizes, parts.find(cell));
    }
    Indices largest(static_cast<std::size_t>(pieces_.count), -1);
    for (int part = 0; part < draft.cells.rows(); ++part) {
      if (at(sizes, part) > 0) {
        const int face = shape_.nearest_face(draft.vertices.row(draft.cells(part, 0)));
        int& holder = at(largest, at(pieces_.labels, shape_.mesh().faces(face, 0)));
        holder = holder < 0 || at(sizes, part) > at(sizes, holder) ? part : holder;
      }
    }
    std::ranges::sort(largest);
    std::vector<bool> crumbs(sizes.size());
    for (int cell = 0; cell < draft.cells.rows(); ++cell) {
      const int part = parts.find(cell);
      at(crumbs, cell) = at(sizes, part) < draft.cells.rows() / 50 && !std::ranges::binary_search(largest, part);
    }
    drop_cells(draft, crumbs);
  }

  Enclosure shape_;
  double area_;
  Components pieces_;
};

/// Edges at which more than two faces of the boundary meet.
[[nodiscard]] inline int count_pinched_edges(const VolumeMesh<double, 3>& solid) {
  const SurfaceMesh<double> boundary = find_boundary(solid).mesh;
  const SideGroups edges(boundary.faces, boundary.vertices.rows());
  int count = 0;
  for (Index edge = 0; edge < edges.size(); ++edge) {
    count += edges[edge].size() > 2 ? 1 : 0;
  }
  return count;
}

/// The mesh and the warnings, in double whatever the surface is in.
[[nodiscard]] inline Solid<double> fill_surface(const SurfaceMesh<double>& surface, const MeshingOptions& options) {
  require(options.cells >= 100 && options.cells <= 20'000'000,
          "the number of cells must be from 100 to 20 million, but is ", options.cells);
  const auto [clean, report] = repair(surface);
  require(clean.faces.rows() > 0, "the surface has no face with any area");
  const bool closed = report.open_edges == 0;
  Mesher mesher(clean, closed);
  Mesher::Result result = mesher.fill(options.cells, false);
  const bool thickened = result.lost > 0.25;
  if (thickened) {
    result = mesher.fill(options.cells, true);
  }
  require(result.mesh.cells.rows() > 0, "the surface is too thin for ", options.cells, " cells: ask for more");

  Solid<double> solid{std::move(result.mesh), surface, {}};
  solid.embedding = embed(solid.mesh, surface.vertices);
  double gap = 0;
  for (const int vertex : report.source_vertices) {
    gap = std::max(gap, solid.embedding.gaps(vertex));
  }
  const double change = volume(solid.mesh) / volume(clean) - 1;
  if (thickened) {
    solid.warnings.push_back(
        concatenate("much of the surface is thinner than a cell, or encloses nothing, so it was "
                    "thickened by ",
                    0.6 * result.spacing, " on each side"));
  } else if (result.lost > 0.005 || gap > 1.5 * result.spacing) {
    solid.warnings.push_back(concatenate("thin parts were lost: ", percent(result.lost),
                                         " of the surface is outside the "
                                         "solid, by up to ",
                                         gap, ", and only moves along with it; ask for more cells"));
  }
  if (closed && !thickened && std::abs(change) > 0.03) {
    solid.warnings.push_back(
        concatenate("the solid's volume is ", percent(std::abs(change)), change < 0 ? " less" : " more",
                    " than the surface's: it has parts or gaps that are thin beside cells of size ", result.spacing,
                    ", or parts that overlap"));
  }
  if (const int pinched = count_pinched_edges(solid.mesh); pinched > 0 && solid.warnings.empty()) {
    solid.warnings.push_back("thin walls or gaps are pinched along " + counted(pinched, "edge") +
                             "; ask for more cells");
  }
  if (const int parts = result.report.components + result.report.hanging_parts; parts > report.components) {
    solid.warnings.push_back(
        concatenate("the solid falls into ", parts, " parts where the surface is thin; ask for more cells"));
  }
  return solid;
}

}  // namespace supple::detail

namespace supple {

template <Real T>
SUPPLE_INLINE Solid<T> tetrahedralize(const SurfaceMesh<T>& surface, const MeshingOptions& options) {
  if (options.cells <= 20'000'000) {
    detail::require_memory(options.cells * detail::bytes_per_cell<double, 3>, "a body of ", options.cells, " cells");
  }
  Solid<double> solid = detail::fill_surface(surface.template cast<double>(), options);
  const Embedding<double, 3>& embedding = solid.embedding;
  Solid<T> result{solid.mesh.cast<T>(),
                  surface,
                  {embedding.corners, embedding.weights.cast<T>(), embedding.gaps.cast<T>()},
                  std::move(solid.warnings)};
  detail::require(min_dihedral_degrees(result.mesh) > 1,
                  "the cells lose their shape to rounding: move the surface nearer to the origin, or use double");
  return result;
}

SUPPLE_FOR_SCALARS(FUNCTION, tetrahedralize)

}  // namespace supple
