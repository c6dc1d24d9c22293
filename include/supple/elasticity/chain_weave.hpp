#pragma once

#include <algorithm>
#include <vector>

#include "supple/geometry/mesh.hpp"

namespace supple::detail {

/// The springs that join rope chains to a sheet. See `RopeOptions`.
template <Real T>
class ChainSprings {
 public:
  struct Rates {
    double lateral = 0;
    double shear = 0;
    double across = 0;
    double compressed = 0;
  };

  template <class S>
  ChainSprings(const S& space, const Rates& rates)
      : fastest_(4 * (rates.lateral * rates.lateral + rates.shear * rates.shear) * std::max(1.0, rates.compressed) +
                 4 * rates.across * rates.across) {
    const auto& layout = space.layout();
    const auto add = [&](int first, int second, double rate, double compressed) {
      if (const T mass = std::min(layout.masses(first), layout.masses(second)); rate > 0 && first != second) {
        springs_.push_back({first, second, (point(layout.bones, first) - point(layout.bones, second)).norm(),
                            static_cast<T>(rate * rate) * mass, static_cast<T>(rate * rate * compressed) * mass});
      }
    };
    Indices beside(static_cast<std::size_t>(layout.bones.rows()), -1);
    for (Index k = 0; k < layout.neighbours.rows(); ++k) {
      at(beside, layout.neighbours(k, 0)) = layout.neighbours(k, 1);
    }
    for (Index k = 0; k < layout.neighbours.rows(); ++k) {
      const int first = layout.neighbours(k, 0);
      const int second = layout.neighbours(k, 1);
      add(first, second, rates.lateral, rates.compressed);
      if (!space.is_root(first) && !space.is_root(second)) {
        add(first, second - 1, rates.shear, rates.compressed);
        add(first - 1, second, rates.shear, rates.compressed);
      }
      if (at(beside, second) >= 0) {
        add(first, at(beside, second), rates.across, 1);
      }
    }
  }

  /// A bound on the square of any vibration's angular frequency.
  [[nodiscard]] double fastest() const { return fastest_; }

  void add_forces(const Points<T, 3>& positions, Points<T, 3>& forces) const {
    for (const Spring& spring : springs_) {
      const Vector<T, 3> span = point(positions, spring.second) - point(positions, spring.first);
      const T strain = 1 - spring.length / (span.norm() + T(1e-20));
      const Vector<T, 3> pull = (strain > 0 ? spring.stretched : spring.compressed) * strain * span;
      add_point(forces, spring.first, pull);
      add_point(forces, spring.second, -pull);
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
  double fastest_;
};

}  // namespace supple::detail
