#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "supple/body/particles.hpp"
#include "supple/elasticity/thin_shell.hpp"
#include "supple/geometry/mesh.hpp"

namespace supple::detail {

/// Two triangles above each pair of neighbouring bones, on the unstrained `pattern`, or without one on the bones at
/// rest. The diagonals alternate, so that the sheet folds alike both ways.
template <class Layout>
[[nodiscard]] auto sheet_between(const Layout& layout) {
  using T = typename decltype(layout.bones)::Scalar;
  SurfaceMesh<T> sheet{layout.pattern.rows() > 0 ? layout.pattern : layout.bones,
                       Simplices<3>(2 * layout.neighbours.rows(), 3)};
  for (Index k = 0; k < layout.neighbours.rows(); ++k) {
    const int left = layout.neighbours(k, 0);
    const int right = layout.neighbours(k, 1);
    require(layout.lengths(left) > 0 && layout.lengths(right) > 0, "a sheet cannot span neighbours that are roots");
    const auto root = std::ranges::upper_bound(layout.starts, left) - 1;
    std::array quad{left - 1, left, right, right - 1};
    std::rotate(quad.begin(), quad.begin() + (root - layout.starts.begin() + left - *root) % 2, quad.end());
    sheet.faces.row(2 * k) << quad[0], quad[1], quad[2];
    sheet.faces.row(2 * k + 1) << quad[0], quad[2], quad[3];
  }
  return sheet;
}

/// What joins rope chains to each other: the lateral springs and the sheet of `RopeOptions`.
template <Real T>
class ChainWeave {
 public:
  template <class S>
  ChainWeave(const S& space, double lateral, double compressed, const std::optional<ShellMaterial>& material)
      : fastest_(4 * lateral * lateral * std::max(1.0, compressed)) {
    const auto& layout = space.layout();
    for (Index k = 0; k < layout.neighbours.rows() && lateral > 0; ++k) {
      const int first = layout.neighbours(k, 0);
      const int second = layout.neighbours(k, 1);
      const T mass = std::min(layout.masses(first), layout.masses(second));
      springs_.push_back({first, second, (point(layout.bones, first) - point(layout.bones, second)).norm(),
                          static_cast<T>(lateral * lateral) * mass,
                          static_cast<T>(lateral * lateral * compressed) * mass});
    }
    if (material) {
      require_positive(material->density, "the cloth's density");
      const SurfaceMesh<T> sheet = sheet_between(layout);
      // The bones' masses may be in any unit, and the material's stiffness per unit of mass is kept.
      const double scale = layout.masses.sum() / (vertex_areas(sheet).sum() * material->density);
      shell_.emplace(sheet, ShellMaterial{scale * material->stretch, material->poisson, scale * material->bending,
                                          scale * material->density, material->damping});
      fastest_ += std::pow(2 / shell_->longest_step(), 2) * shell_->masses().cwiseQuotient(layout.masses).maxCoeff();
    }
  }

  /// A bound on the square of any vibration's angular frequency.
  [[nodiscard]] double fastest() const { return fastest_; }

  template <class S>
  void add_forces(const S& space, const Particles<T>& particles, const Points<T, 3>& targets, Points<T, 3>& forces) {
    for (const Spring& spring : springs_) {
      const Vector<T, 3> span = point(particles.positions, spring.second) - point(particles.positions, spring.first);
      const T strain = 1 - spring.length / (span.norm() + T(1e-20));
      const Vector<T, 3> pull = (strain > 0 ? spring.stretched : spring.compressed) * strain * span;
      add_point(forces, spring.first, pull);
      add_point(forces, spring.second, -pull);
    }
    if (shell_) {
      shell_->add_forces(space, particles, targets, forces);
    }
  }

 private:
  struct Spring {
    int first = 0;
    int second = 0;
    T length = 0;
    T stretched = 0;  ///< Its stiffness then.
    T compressed = 0;
  };

  std::vector<Spring> springs_;
  std::optional<ThinShell<T>> shell_;
  double fastest_;
};

}  // namespace supple::detail
