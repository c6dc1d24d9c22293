#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/body/particles.hpp"
#include "supple/core/tensor.hpp"
#include "supple/geometry/adjacency.hpp"

namespace supple {

/// The defaults are a heavy woven cloth.
struct ShellMaterial {
  double stretch = 80;  ///< Young's modulus times the thickness, in N/m.
  double poisson = 0.2;
  double bending = 1e-3;  ///< The flexural rigidity, in N m.
  double density = 0.3;   ///< kg/m^2
  double damping =
      0.02;  ///< Of bending, in proportion to its stiffness, in s. It is cut to what a step is stable with.

  /// The same cloth for a character in whose units a metre is so long.
  [[nodiscard]] ShellMaterial scaled(double metre) const {
    return {stretch * metre * metre, poisson, bending * std::pow(metre, 4), density, damping};
  }
};

/// A thin shell on a triangle mesh: a St Venant-Kirchhoff membrane in plane stress, and a hinge at each inner edge
/// (Bridson et al. 2003; Grinspun et al. 2003), whose angle t enters through its half, which needs no trigonometry:
///
///   sum_faces A (mu |E|^2 + lambda/2 tr(E)^2) + sum_edges 4 k (1 - cos((t - t_rest) / 2)),   k = D |e|^2 / (A_1 + A_2)
///
/// Copies share their data.
template <Real T>
class ThinShell {
 public:
  static constexpr std::string_view name = "ThinShell";

  explicit ThinShell(const SurfaceMesh<T>& rest, const ShellMaterial& material = {}) {
    detail::check_vertices(rest.vertices, rest.faces, "face");
    detail::require_positive(material.stretch, "the cloth's stiffness");
    detail::require_positive(material.density, "the cloth's density");
    detail::require_non_negative(material.bending, "the cloth's bending stiffness");
    detail::require_non_negative(material.damping, "the cloth's damping");
    detail::require(material.poisson >= 0 && material.poisson <= 0.5,
                    "the cloth's Poisson's ratio must lie between 0 and 0.5");
    Data data;
    data.mu = static_cast<T>(material.stretch / (2 * (1 + material.poisson)));
    data.lambda = static_cast<T>(material.stretch * material.poisson / (1 - material.poisson * material.poisson));
    Vector<T> stiffness = Vector<T>::Zero(rest.vertices.rows());
    add_faces(rest, data, stiffness);
    Vector<T> bending = Vector<T>::Zero(stiffness.size());
    add_hinges(rest, static_cast<T>(material.bending), data, bending);
    stiffness += bending;
    data.masses = vertex_areas(rest) * static_cast<T>(material.density);
    for (Index vertex = 0; vertex < stiffness.size(); ++vertex) {
      detail::require(data.masses(vertex) > 0, "vertex ", vertex, " of the sheet belongs to no face");
    }
    // A sliver would set the step for all, so the few fastest vertices are made heavier.
    Vector<T> rates = stiffness.cwiseQuotient(data.masses);
    std::sort(rates.begin(), rates.end());
    const T fastest = std::min(rates(rates.size() - 1), 4 * rates(rates.size() / 2));
    data.masses = data.masses.cwiseMax(stiffness / fastest);
    data.longest_step = T(0.85) / std::sqrt(fastest);
    data.lead = std::min(static_cast<T>(material.damping),
                         T(0.5) / (bending.cwiseQuotient(data.masses).maxCoeff() * data.longest_step + T(1e-9)));
    data_ = std::make_shared<const Data>(std::move(data));
  }

  [[nodiscard]] const Vector<T>& masses() const { return data_->masses; }

  /// That `CentralDifference` is stable with.
  [[nodiscard]] T longest_step() const { return data_->longest_step; }

  /// Adds minus the energy's gradient to `forces`, and returns the energy.
  double add_forces(const Points<T, 3>& positions, Points<T, 3>& forces) const {
    return add_membrane(positions, forces) + add_bending(positions, forces);
  }

  /// Taking the forces a little ahead damps in proportion to stiffness. In the membrane that stills only what the mesh
  /// cannot resolve.
  template <MassSpace S>
  void add_forces(const S& /*space*/, const Particles<T>& particles, const Points<T, 3>& /*targets*/,
                  Points<T, 3>& forces) {
    ahead_ = particles.positions + longest_step() / 4 * particles.velocities;
    add_membrane(ahead_, forces);
    ahead_ = particles.positions + data_->lead * particles.velocities;
    add_bending(ahead_, forces);
  }

 private:
  using V = Pack<T>;
  using Vec = Tensor<V, 3, 1>;
  template <std::size_t Corners>
  using Numbers = std::array<std::array<int, Corners>, V::size>;

  /// Spare lanes repeat the first, and have no stiffness.
  struct Faces {
    Tensor<V, 2> inverse_edges;
    V area = T{0};
    Numbers<3> corners;
  };

  struct Hinges {
    V stiffness = T{0};
    V sine = T{0};  ///< Of half the angle at rest.
    V cosine = T{1};
    Numbers<4> corners;  ///< The edge's ends, and the two tips.
  };

  struct Data {
    std::vector<Faces> faces;
    std::vector<Hinges> hinges;
    Vector<T> masses;
    T mu = 0;
    T lambda = 0;
    T longest_step = 0;
    T lead = 0;  ///< How far ahead the hinges are taken.
  };

  struct Fold {
    V sine;  ///< Of half the angle.
    V cosine;
    Tensor<V, 3, 3> slopes;  ///< Of the angle, by the corners after the first.
  };

  T add_membrane(const Points<T, 3>& positions, Points<T, 3>& forces) const {
    V energy = T{0};
    for (const Faces& faces : data_->faces) {
      energy += stretch(faces, positions, forces);
    }
    return simd::sum(energy);
  }

  T add_bending(const Points<T, 3>& positions, Points<T, 3>& forces) const {
    V energy = T{0};
    for (const Hinges& hinges : data_->hinges) {
      energy += bend(hinges, positions, forces);
    }
    return simd::sum(energy);
  }

  [[nodiscard]] static Vec cross(const Vec& a, const Vec& b) {
    return Vec::of([&](int k) { return a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]; });
  }

  /// From the first corner to the others.
  template <int Edges>
  [[nodiscard]] static Tensor<V, 3, Edges> gather(const Numbers<Edges + 1>& corners, const Points<T, 3>& positions) {
    Tensor<V, 3, Edges + 1> places;
    for (Index lane = 0; lane < pack_size<T>; ++lane) {
#pragma GCC unroll 4
      for (int k = 0; k <= Edges; ++k) {
        simd::set(places[k], lane, positions.data() + 3 * detail::at(detail::at(corners, lane), k));
      }
    }
    return Tensor<V, 3, Edges>::of([&](int k) { return places[k + 1] - places[0]; });
  }

  /// Takes the slopes by those edges off the forces.
  template <int Edges>
  static void scatter(const Numbers<Edges + 1>& corners, const Tensor<V, 3, Edges>& slopes, Points<T, 3>& forces) {
    const auto all = Tensor<V, 3, Edges + 1>::of([&](int k) { return k == 0 ? Vec{} - slopes.sum() : slopes[k - 1]; });
    T* const data = forces.data();
    for (Index lane = 0; lane < pack_size<T>; ++lane) {
      const auto own = detail::at(corners, lane);
#pragma GCC unroll 12
      for (int k = 0; k < 3 * (Edges + 1); ++k) {
        data[3 * detail::at(own, k / 3) + k % 3] -= simd::get(all(k % 3, k / 3), lane);
      }
    }
  }

  [[gnu::flatten]] V stretch(const Faces& faces, const Points<T, 3>& positions, Points<T, 3>& forces) const {
    const Tensor<V, 3, 2> f = gather<2>(faces.corners, positions) * faces.inverse_edges;
    const Tensor<V, 2> strain = (f.transpose() * f - Tensor<V, 2>::identity()) * V(T{0.5});
    const Tensor<V, 2> stress =
        (strain * V(2 * data_->mu) + Tensor<V, 2>::identity() * (data_->lambda * trace(strain))) * faces.area;
    // Past the energy e of a stretch by a fifth, it goes on as 2 sqrt(e energy) - e. So the stiffness is bounded, and
    // with it the step that is stable.
    const V energy = inner(stress, strain) * T{0.5};
    const V limit = faces.area * (T(0.05) * (data_->mu + data_->lambda / 2));
    const V share = simd::select(limit < energy, simd::sqrt(limit / simd::max(energy, V(T(1e-36)))), V(T{1}));
    scatter<2>(faces.corners, f * (stress * faces.inverse_edges.transpose()) * share, forces);
    return energy * share * (T{2} - share);
  }

  [[nodiscard]] static Fold fold(const Tensor<V, 3, 3>& edges) {
    const V length2 = inner(edges[0], edges[0]);
    const Vec first = cross(edges[0], edges[1]);
    const Vec second = cross(edges[2], edges[0]);
    // The floor keeps a crushed face from giving an endless force.
    const V floor = length2 * length2 * T(1e-8) + T(1e-36);
    const V by_first = T{1} / simd::sqrt(inner(first, first) + floor);
    const V by_second = T{1} / simd::sqrt(inner(second, second) + floor);
    const V length = simd::sqrt(length2);
    const Vec apart = first * by_first - second * by_second;
    const V square = simd::min(V(T{1}), inner(apart, apart) * T{0.25});
    const V size = simd::sqrt(square);
    Fold result{simd::select(inner(first, edges[2]) < V(T{0}), -size, size), simd::sqrt(T{1} - square), {}};
    result.slopes[1] = first * (length * by_first * by_first);
    result.slopes[2] = second * (length * by_second * by_second);
    result.slopes[0] = (result.slopes[1] * inner(edges[1], edges[0]) + result.slopes[2] * inner(edges[2], edges[0])) *
                       (T{-1} / (length2 + T(1e-30)));
    return result;
  }

  [[gnu::flatten]] static V bend(const Hinges& hinges, const Points<T, 3>& positions, Points<T, 3>& forces) {
    const Fold now = fold(gather<3>(hinges.corners, positions));
    const V sine = now.sine * hinges.cosine - now.cosine * hinges.sine;
    scatter<3>(hinges.corners, now.slopes * (T{2} * hinges.stiffness * sine), forces);
    return T{4} * hinges.stiffness * (T{1} - now.cosine * hinges.cosine - now.sine * hinges.sine);
  }

  /// Both also add to each vertex's own stiffness.
  static void add_faces(const SurfaceMesh<T>& rest, Data& data, Vector<T>& stiffness) {
    for (Index face = 0; face < rest.faces.rows(); ++face) {
      const auto corners = corners_of(rest.faces, face);
      const auto edge = [&](int from, int to) -> Vector<T, 3> {
        return detail::point(rest.vertices, detail::at(corners, to % 3)) -
               detail::point(rest.vertices, detail::at(corners, from % 3));
      };
      const T area = area_normal(rest, face).norm();
      const T base = edge(0, 1).norm();
      detail::require(area > T(1e-7) * base * base && base > 0, "face ", face, " of the sheet has no area");
      const Matrix<T, 2> flat{{base, edge(0, 1).dot(edge(0, 2)) / base}, {0, 2 * area / base}};
      const Index lane = face % pack_size<T>;
      if (lane == 0) {
        data.faces.push_back({Tensor<V, 2>::identity(), T{0}, {}});
        data.faces.back().corners.fill(corners);
      }
      detail::at(data.faces.back().corners, lane) = corners;
      simd::set(data.faces.back().inverse_edges, lane, Matrix<T, 2>(flat.inverse()).data());
      simd::set(data.faces.back().area, lane, area);
      for (int k = 0; k < 3; ++k) {
        stiffness(detail::at(corners, k)) +=
            (2 * data.mu + data.lambda) * edge(k + 1, k + 2).squaredNorm() / (4 * area);
      }
    }
  }

  static void add_hinges(const SurfaceMesh<T>& rest, T rigidity, Data& data, Vector<T>& stiffness) {
    const detail::SideGroups edges(rest.faces, rest.vertices.rows());
    for (Index edge = 0, count = 0; edge < edges.size() && rigidity > 0; ++edge) {
      if (edges[edge].size() != 2) {
        continue;
      }
      const detail::Side one = edges[edge][0];
      const detail::Side other = edges[edge][1];
      const std::array corners{rest.faces(one.cell, (one.corner + 1) % 3), rest.faces(one.cell, (one.corner + 2) % 3),
                               rest.faces(one.cell, one.corner), rest.faces(other.cell, other.corner)};
      Numbers<4> all;
      all.fill(corners);
      const Index lane = count++ % pack_size<T>;
      if (lane == 0) {
        data.hinges.push_back({.corners = all});
      }
      const Tensor<V, 3, 3> sides = gather<3>(all, rest.vertices);
      const Fold still = fold(sides);
      const T k = rigidity * simd::get(inner(sides[0], sides[0]), 0) /
                  (area_normal(rest, one.cell).norm() + area_normal(rest, other.cell).norm());
      Hinges& hinges = data.hinges.back();
      detail::at(hinges.corners, lane) = corners;
      simd::set(hinges.stiffness, lane, k);
      simd::set(hinges.sine, lane, simd::get(still.sine, 0));
      simd::set(hinges.cosine, lane, simd::get(still.cosine, 0));
      for (const int vertex : corners) {
        stiffness(vertex) += k * simd::get(inner(still.slopes, still.slopes), 0) / 2;
      }
    }
  }

  std::shared_ptr<const Data> data_;
  Points<T, 3> ahead_;
};

}  // namespace supple

#include "supple/core/restore_macros.inc"
