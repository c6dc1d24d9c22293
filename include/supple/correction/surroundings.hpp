#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "supple/core/parallel.hpp"
#include "supple/geometry/distance.hpp"
#include "supple/subspace/concept.hpp"

namespace supple::detail {

/// How the surface lies around each vertex, as far as a dent's network needs to know. With a kernel K of the distance
/// at rest, a smoothed normal is sum(K area n) / sum(K area): about a unit vector near a flat face, and shorter at
/// edges, in thin parts and deep inside.
template <Real T, int Dim>
class Surroundings {
 public:
  /// Points along a vertex's inward normal at which the collider is probed, the vertex itself included.
  static constexpr int probes = 6;

  enum Column : int {
    normal = 0,       ///< Smoothed over a twentieth of the body's size.
    broad = Dim,      ///< Smoothed over a fifth of it.
    depth = 2 * Dim,  ///< Under the surface, as a share of the body's size.
    crowding,         ///< The logarithm of the area under the broad kernel.
    pinning,          ///< One at the pins, and falling to zero away from them.
    probe_step,       ///< A length, short enough to keep the probes inside the body. Zero if inner or pinned.
    columns
  };

  template <HandleSubspace S>
  Surroundings(const S& subspace, RowMatrix<T> values)
      : values_(std::move(values)),
        normal_weights_(derivative(subspace, normal)),
        broad_weights_(derivative(subspace, broad)) {}

  [[nodiscard]] static RowMatrix<T> measure(const Body<T, Dim>& body) {
    const SurfaceMesh<T, Dim>& surface = body.boundary().mesh;
    const MeshDistance<T, Dim> distance(surface);
    const Matrix<T, Eigen::Dynamic, Dim> places = surface.vertices / body.size();
    const Matrix<T, Eigen::Dynamic, Dim> pins = body.rest()(body.pinned(), Eigen::all) / body.size();
    const Vector<T> areas = vertex_areas(surface) / std::pow(body.size(), T{Dim - 1});
    const Matrix<T, Eigen::Dynamic, Dim> normals = vertex_normals(surface);

    RowMatrix<T> values(body.vertex_count(), Index{columns});
    parallel_for(body.vertex_count(), [&](Index vertex) {
      const Vector<T, Dim> point = body.rest().row(vertex);
      const auto squares = [&](const Matrix<T, Eigen::Dynamic, Dim>& others) {
        Eigen::Array<T, Eigen::Dynamic, 1> sum = Eigen::Array<T, Eigen::Dynamic, 1>::Zero(others.rows());
        for (int axis = 0; axis < Dim; ++axis) {
          sum += (others.col(axis).array() - point(axis) / body.size()).square();
        }
        return sum;
      };
      const Eigen::Array<T, Eigen::Dynamic, 1> to_surface = squares(places);
      for (const auto& [column, width] : {std::pair{normal, T(0.05)}, std::pair{broad, T(0.2)}}) {
        const Vector<T> weights = areas.array() * (1 + to_surface / (width * width)).inverse().cube();
        values.template block<1, Dim>(vertex, column) = weights.transpose().lazyProduct(normals) / weights.sum();
        values(vertex, crowding) = std::log(weights.sum());
      }
      values(vertex, depth) = distance.closest(point).distance / body.size();
      values(vertex, pinning) = pins.rows() == 0 ? T{0} : 1 / (1 + 25 * squares(pins).minCoeff());
      const bool can_dent = body.areas()(vertex) > 0 && !std::ranges::binary_search(body.pinned(), vertex);
      values(vertex, probe_step) =
          can_dent ? longest_step(distance, point, values.template block<1, Dim>(vertex, normal), body.size() / 50)
                   : T{0};
    });
    return values;
  }

  [[nodiscard]] const RowMatrix<T>& values() const { return values_; }
  [[nodiscard]] Vector<T, Dim> at_rest(int vertex, Column column) const {
    return values_.template block<1, Dim>(vertex, column);
  }

  /// These take q to the change (F - I) n that the subspace makes to a direction.
  [[nodiscard]] const SkinningWeights<T, Dim>& weights(Column column) const {
    return column == normal ? normal_weights_ : broad_weights_;
  }

 private:
  /// A probe that came out on the far side of a thin part would feel a collider that is not touching.
  [[nodiscard]] static T longest_step(const MeshDistance<T, Dim>& distance, const Vector<T, Dim>& point,
                                      const Vector<T, Dim>& outward, T step) {
    const auto stays_inside = [&] {
      for (int k = 2; k < probes; ++k) {
        const Vector<T, Dim> offset = static_cast<T>(k) * step * outward;
        if (distance.signed_distance(point - offset) > -offset.norm() / 4) {
          return false;
        }
      }
      return true;
    };
    for (int attempt = 0; attempt < 8 && !stays_inside(); ++attempt) {
      step *= T(0.7);
    }
    return step;
  }

  /// The weights' derivative along a direction, averaged over the cells at each vertex.
  template <HandleSubspace S>
  [[nodiscard]] SkinningWeights<T, Dim> derivative(const S& subspace, Column column) const {
    const Body<T, Dim>& body = subspace.body();
    const auto weights = subspace.weights().matrix();
    RowMatrix<T> result = RowMatrix<T>::Zero(weights.rows(), weights.cols());
    for (int vertex = 0; vertex < result.rows(); ++vertex) {
      T volume = 0;
      for (const int cell : body.cells_at(vertex)) {
        const Element<T, Dim>& element = at(body.elements(), cell);
        const Vector<T, Dim> shares = element.volume * element.inverse_edges * at_rest(vertex, column);
        for (int k = 0; k < Dim; ++k) {
          result.row(vertex) += shares(k) * (weights.row(element.corners(k + 1)) - weights.row(element.corners(0)));
        }
        volume += element.volume;
      }
      result.row(vertex) /= volume;
    }
    return SkinningWeights<T, Dim>(result);
  }

  RowMatrix<T> values_;
  SkinningWeights<T, Dim> normal_weights_;
  SkinningWeights<T, Dim> broad_weights_;
};

}  // namespace supple::detail
