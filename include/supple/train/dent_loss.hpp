#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "supple/correction/concept.hpp"
#include "supple/train/ground_truth.hpp"

namespace supple::detail {

/// An equilibrium of the full model, cut down to what training reads.
template <Real T, int Dim>
struct DentSample {
  Vector<T> state;  ///< Its projection.
  Pose<T, Dim> pose;
  Indices near;
  Indices vertices;  ///< All that the dent covers, and then a random few of the others.
  Index dented = 0;
  T far_weight = 0;  ///< How many vertices each of those few stands for.
  Points<T, Dim> displacements;
};

/// The loss of Romero 2024, 5.3.1: the squared error at the vertices, plus that of the differences along edges. It is
/// taken after the projection, so the network is free in what the subspace can show. Inner edges count as well as
/// those on the surface, because their error becomes false strain energy in a simulation.
///
/// One object serves one thread.
template <ReducedSubspace S, Kinematics K, Collider C, class Dent>
class DentLoss {
 public:
  using T = typename S::Scalar;
  static constexpr int dim = S::dim;
  using Sample = DentSample<T, dim>;

  DentLoss(S subspace, K base, C collider, Dent dent, T edge_weight)
      : subspace_(std::move(subspace)),
        base_(std::move(base)),
        collider_(std::move(collider)),
        dent_(std::move(dent)),
        shape_(body().vertex_count()),
        slope_(body().vertex_count()),
        errors_(shape_.smooth),
        edges_(static_cast<std::size_t>(body().vertex_count())) {
    const Simplices<2> edges = find_edges(body().mesh().cells);
    for (Index edge = 0; edge < edges.rows(); ++edge) {
      const auto [from, to] = corners_of(edges, edge);
      // An error counts as much as its gradient times a tenth of the body's size, whatever the mesh's resolution.
      const T length2 =
          (point(body().rest(), from) - point(body().rest(), to)).squaredNorm() / (body().size() * body().size());
      const T weight =
          edge_weight * std::min(vertex_weight(from), vertex_weight(to)) * T(0.01) / std::max(length2, T(1e-4));
      at(edges_, from).emplace_back(to, weight);
    }
  }

  [[nodiscard]] Dent& dent() { return dent_; }

  /// Nothing, if the projected state does not overlap the collider: the dent is then zero whatever it learns.
  [[nodiscard]] std::optional<Sample> reduce(const Equilibrium<T, dim>& truth, Random random) {
    Sample sample{subspace_.project(truth.displacements), truth.pose, {}, {}, 0, 0, {}};
    const Indices& surface = body().boundary().vertices;
    collider_.move_to(truth.pose);
    base_.displace(sample.state, surface, errors_);
    queries_.ask(collider_, body().rest(), surface, [&](int vertex) { return point(errors_, vertex); });
    for (Index i = 0; i < std::ssize(surface); ++i) {
      if (queries_[i].value < body().size() / 8) {
        sample.near.push_back(at(surface, i));
      }
    }
    press(sample);
    sample.dented = shape_.dented.size();
    if (sample.dented == 0) {
      return {};
    }
    Indices others = all_vertices(body());
    std::erase_if(others, [&](int vertex) { return shape_.dented.contains(vertex); });
    random.shuffle(others);
    const Index few = std::min<Index>(std::ssize(others), 96);
    sample.far_weight = static_cast<T>(others.size()) / static_cast<T>(std::max<Index>(few, 1));
    sample.vertices.assign(shape_.dented.items().begin(), shape_.dented.items().end());
    sample.vertices.insert(sample.vertices.end(), others.begin(), others.begin() + few);
    sample.displacements = select(truth.displacements, sample.vertices);
    return sample;
  }

  /// The loss times `scale`. Its gradient by the network's parameters is added to `gradient`, unless that is null.
  double operator()(const Sample& sample, T scale, Vector<T>* gradient) {
    press(sample);
    base_.displace(shape_.coordinates, sample.vertices, shape_.smooth);
    double loss = 0;
    for (Index i = 0; i < std::ssize(sample.vertices); ++i) {
      const int vertex = at(sample.vertices, i);
      const T weight = scale * vertex_weight(vertex) * (i < sample.dented ? 1 : sample.far_weight);
      set_point(errors_, vertex,
                point(shape_.smooth, vertex) + point(shape_.dent, vertex) - point(sample.displacements, i));
      set_point(slope_.dent, vertex, 2 * weight * point(errors_, vertex));
      loss += weight * point(errors_, vertex).squaredNorm();
    }
    for (const int vertex : shape_.dented.items()) {
      Vector<T, dim> sum = Vector<T, dim>::Zero();
      T squares = 0;
      for (const auto& [other, weight] : at(edges_, vertex)) {
        if (shape_.dented.contains(other)) {
          const Vector<T, dim> difference = point(errors_, vertex) - point(errors_, other);
          const Vector<T, dim> pull = 2 * scale * weight * difference;
          sum += pull;
          add_point(slope_.dent, other, -pull);
          squares += pull.dot(difference);
        }
      }
      add_point(slope_.dent, vertex, sum);
      loss += squares / 2;
    }
    if (gradient != nullptr) {
      slope_.coordinates.setZero(sample.state.size());
      base_.pull_back(shape_.coordinates, sample.vertices, slope_.dent, slope_.coordinates);
      dent_.add_parameter_gradient(slope_, *gradient);
    }
    return loss;
  }

 private:
  [[nodiscard]] const Body<T, dim>& body() const { return subspace_.body(); }

  /// The surface is what is seen and touched.
  [[nodiscard]] T vertex_weight(int vertex) const { return body().areas()(vertex) > 0 ? T{1} : T(0.3); }

  void press(const Sample& sample) {
    shape_.reset(sample.state);
    shape_.near.insert(sample.near);
    collider_.move_to(sample.pose);
    dent_.press(base_, collider_, shape_);
  }

  S subspace_;
  K base_;
  C collider_;
  Dent dent_;
  Shape<T, dim> shape_;
  Slope<T, dim> slope_;
  Points<T, dim> errors_;
  Queries<T, dim> queries_;
  std::vector<std::vector<std::pair<int, T>>> edges_;  ///< To higher vertices, with their weights.
};

}  // namespace supple::detail
