#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/correction/concept.hpp"
#include "supple/correction/dent_batch.hpp"
#include "supple/correction/overlap.hpp"
#include "supple/correction/reach.hpp"
#include "supple/io/network.hpp"

namespace supple {

struct ContactCentricOptions {
  Indices hidden = {64, 64};  ///< The widths of the network's hidden layers.
  double reach = 0.33;        ///< Of the dent around the overlap, as a share of the body's size.
  double cushion = 0.5;       ///< See `Contact`. It takes up what the network leaves of the overlap.
};

/// The learned dent of Romero 2024, chapter 5: a field in the frame (R, t) of the collider that it was trained on,
///
///   dent = R f(R^T (y - t), ...),   y = base(q)                       (5.2), (5.4)
///   x    = base(q - U^+ dent) + dent
///
/// The thesis learns x - y itself, which is orthogonal to the subspace and so has long tails. Here the dent is compact,
/// and the second line projects it off the subspace. It is also scaled by the depth of the overlap, so that it is
/// exactly zero out of contact, and begins with zero slope.
template <Real T, int Dim, template <class, int> class InputsOf = PooledInputs>
class ContactCentric {
 public:
  using Inputs = InputsOf<T, Dim>;
  using Network = Mlp<T, typename Inputs::Activation>;
  using Options = ContactCentricOptions;
  static constexpr std::string_view name = "ContactCentric";

  /// Untrained: the last layer is zero, so it makes no dent.
  template <HandleSubspace S>
  explicit ContactCentric(const S& subspace, const Options& options = {}, Random random = Random(0))
      : ContactCentric(subspace, options, Surroundings::measure(subspace.body())) {
    Indices widths = options.hidden;
    widths.insert(widths.begin(), Inputs::inputs(subspace.rest_handles().rows()));
    widths.push_back(Inputs::outputs);
    network_ = Network(widths, random);
    network_.weights(network_.layers() - 1).setZero();
  }

  template <HandleSubspace S>
  ContactCentric(const S& subspace, const Archive& archive)
      : ContactCentric(subspace,
                       {.reach = archive.matrix<double>("dent.reach", 1)(0),
                        .cushion = archive.matrix<double>("dent.cushion", 1)(0)},
                       archive.matrix<T>("dent.surroundings", subspace.body().vertex_count(), Surroundings::columns)) {
    detail::require(archive.note("dent.inputs") == Inputs::name, "the network was not trained on the ", Inputs::name,
                    " inputs");
    network_ = get_network<T, typename Inputs::Activation>(
        archive, "dent.network", Inputs::inputs(subspace.rest_handles().rows()), Inputs::outputs);
  }

  void save(Archive& archive) const {
    archive.notes["dent.inputs"] = Inputs::name;
    archive.put("dent.reach", Vector<double, 1>(fixed_->options.reach));
    archive.put("dent.cushion", Vector<double, 1>(fixed_->options.cushion));
    archive.put("dent.surroundings", fixed_->surroundings.values());
    put_network(archive, "dent.network", network_);
  }

  [[nodiscard]] Network& network() { return network_; }
  [[nodiscard]] const Network& network() const { return network_; }
  [[nodiscard]] T cushion() const { return static_cast<T>(fixed_->options.cushion); }

  template <Kinematics K, Collider C>
  void press(const K& base, const C& collider, Shape<T, Dim>& shape) {
    rotation_ = collider.pose().linear();
    base.displace(shape.state, shape.near.items(), places_);
    carry(shape.state, shape.near.items(), Surroundings::normal, normals_);
    overlap_.find(collider, fixed_->surroundings, shape.near.items(), places_, normals_);
    gather_sources();
    fixed_->search.find(sources_, active_);
    if (active_.empty()) {
      return;
    }

    base.displace(shape.state, active_, places_);
    carry(shape.state, active_, Surroundings::normal, normals_);
    carry(shape.state, active_, Surroundings::broad, broads_);
    if constexpr (Inputs::reads_handles) {
      handles_ = fixed_->handles + as_points<Dim>(shape.state) -
                 fixed_->translation.lazyProduct(collider.pose().translation().transpose());
      handles_.array() /= reach();
      turn_rows(handles_, rotation_);
    }
    workers_.resize(std::max(workers_.size(), (active_.size() + Batch::capacity - 1) / Batch::capacity));
    for_each_batch([&](Worker& worker, std::span<const int> vertices) {
      gather(collider, vertices, worker);
      worker.batch.forward(network_, sources_, handles_);
      for_each_lane(
          worker, vertices, [&](Index k) { return in_world(worker.batch.dent(k), reach()); },
          [&](int vertex, const Vector<T, Dim>& dent) {
            dents_.row(vertex) = dent;
            shape.dent.row(vertex) += dent;
          });
    });
    shape.dented.insert(active_);
    fixed_->projector.add_transposed(active_, dents_, shape.coordinates, -1);
  }

  template <Kinematics K>
  Vector<T, Dim> pull_back(const K& base, const Shape<T, Dim>& shape, Slope<T, Dim>& slope) {
    if (active_.empty()) {
      return Vector<T, Dim>::Zero();
    }
    project_slope(slope);
    for_each_batch([&](Worker& worker, std::span<const int> vertices) {
      gather_slope(vertices, worker);
      worker.batch.pull_back(network_, sources_, handles_);
      scatter_slope(vertices, worker);
    });
    pull_back_overlap();

    // From here on the three arrays hold the slopes by what they held.
    base.pull_back(shape.state, active_, places_, slope.state);
    fixed_->surroundings.weights(Surroundings::normal).add_transposed(active_, normals_, slope.state);
    fixed_->surroundings.weights(Surroundings::broad).add_transposed(active_, broads_, slope.state);
    Vector<T, Dim> force = Vector<T, Dim>::Zero();
    for (const int vertex : active_) {
      force += places_.row(vertex);
    }
    if constexpr (Inputs::reads_handles) {
      for (Index i = 0; i < batch_count(); ++i) {
        Points<T, Dim>& by_handles = detail::at(workers_, i).batch.by_handles;
        turn_rows(by_handles, rotation_.transpose() / reach());
        as_points<Dim>(slope.state) += by_handles;
        force += by_handles.transpose().lazyProduct(fixed_->translation);
      }
    }
    return force;
  }

  /// A flat punch of the overlap's area: 2 E a for a radius a (Boussinesq), and about E in the plane.
  template <class Hessian>
  void linearize(Hessian& hessian) const {
    const T young = fixed_->body.material().young;
    for (const auto& source : overlap_.sources()) {
      const T total = Dim == 2 ? young : 2 * young * std::sqrt(overlap_.area() / std::numbers::pi_v<T>);
      const Vector<T, Dim> direction = rotation_ * (source.push - source.normal).normalized();
      hessian.add_vertex(source.vertex, total * source.share * direction * direction.transpose());
    }
  }

  /// For training, in place of `pull_back`: adds the slope by the network's parameters to `gradient`.
  void add_parameter_gradient(const Slope<T, Dim>& slope, Vector<T>& gradient) {
    project_slope(slope);
    for (Index i = 0; i < batch_count(); ++i) {
      gather_slope(batch_vertices(i), detail::at(workers_, i));
      detail::at(workers_, i).batch.add_gradient(network_, gradient);
    }
  }

  /// For training: what the network saw in the last `press`, a column for each vertex.
  [[nodiscard]] Matrix<T> last_inputs() const {
    Matrix<T> inputs(network_.widths().front(), std::ssize(active_));
    for (Index i = 0; i < batch_count(); ++i) {
      const Index count = std::ssize(batch_vertices(i));
      inputs.middleCols(i * Batch::capacity, count) = detail::at(workers_, i).batch.inputs.view().leftCols(count);
    }
    return inputs;
  }

 private:
  using Surroundings = detail::Surroundings<T, Dim>;
  using Batch = detail::DentBatch<T, Dim, Inputs>;
  using Vec = typename Batch::Vec;

  struct Fixed {
    Body<T, Dim> body;
    Options options;
    Surroundings surroundings;
    detail::ReachSearch<T, Dim> search;
    SkinningWeights<T, Dim> weights;
    SkinningWeights<T, Dim> projector;
    Points<T, Dim> handles;
    Vector<T> translation;
  };

  struct Worker {
    Batch batch;
    detail::Queries<T, Dim> queries{Batch::capacity};
  };

  template <HandleSubspace S>
  ContactCentric(const S& subspace, const Options& options, RowMatrix<T> surroundings)
      : overlap_(subspace.body()),
        places_(Points<T, Dim>::Zero(subspace.body().vertex_count(), Dim)),
        normals_(places_),
        broads_(places_),
        dents_(places_),
        depths_(Vector<T>::Zero(places_.rows())) {
    detail::require_positive(options.reach, "the dent's reach");
    detail::require_non_negative(options.cushion, "the cushion");
    const Body<T, Dim>& body = subspace.body();
    fixed_ = std::make_shared<const Fixed>(
        Fixed{body, options, Surroundings(subspace, std::move(surroundings)),
              detail::ReachSearch<T, Dim>(body, static_cast<T>(options.reach) * body.size()), subspace.weights(),
              subspace.projector(), subspace.rest_handles(), subspace.translation()});
  }

  [[nodiscard]] T reach() const { return static_cast<T>(fixed_->options.reach) * fixed_->body.size(); }
  [[nodiscard]] Index batch_count() const { return (std::ssize(active_) + Batch::capacity - 1) / Batch::capacity; }

  [[nodiscard]] std::span<const int> batch_vertices(Index i) const {
    return {active_.begin() + i * Batch::capacity,
            active_.begin() + std::min(std::ssize(active_), (i + 1) * Batch::capacity)};
  }

  template <class Task>
  void for_each_batch(const Task& task) {
    parallel_for(batch_count(), [&](Index i) { task(detail::at(workers_, i), batch_vertices(i)); });
  }

  template <class Values, class Receive>
  static void for_each_lane(const Worker& worker, std::span<const int> vertices, const Values& values,
                            const Receive& receive) {
    for (Index k = 0; k < worker.batch.packs; ++k) {
      const Vec pack = values(k);
      for (Index i = k * pack_size<T>; i < std::min(std::ssize(vertices), (k + 1) * pack_size<T>); ++i) {
        receive(detail::at(vertices, i), simd::get(pack, i % pack_size<T>));
      }
    }
  }

  static void turn_rows(Points<T, Dim>& rows, const Matrix<T, Dim>& matrix) {
    for (auto row : rows.rowwise()) {
      row = (row * matrix).eval();
    }
  }

  [[nodiscard]] Vec in_world(const Vec& local, T scale = 1) const {
    return simd::broadcast(scale * rotation_).lazyProduct(local);
  }

  /// A direction of the surroundings, as the subspace has deformed it.
  void carry(const Vector<T>& q, std::span<const int> vertices, typename Surroundings::Column column,
             Points<T, Dim>& result) const {
    const Surroundings& surroundings = fixed_->surroundings;
    surroundings.weights(column).evaluate(q, vertices, [&](int vertex, const Vector<T, Dim>& change) {
      result.row(vertex) = surroundings.at_rest(vertex, column) + change;
    });
  }

  void gather_sources() {
    for (const int vertex : active_) {
      depths_(vertex) = 0;
    }
    sources_.clear();
    for (const auto& source : overlap_.sources()) {
      depths_(source.vertex) = source.depth;
      sources_.push_back({fixed_->body.rest().row(source.vertex) / reach(),
                          {source.share, source.share / reach() * source.place, source.share * source.push}});
    }
  }

  /// Lanes past the last vertex repeat it.
  template <Collider C>
  void gather(const C& collider, std::span<const int> vertices, Worker& worker) const {
    Batch& batch = worker.batch;
    worker.queries.ask(collider, fixed_->body.rest(), vertices, [&](int vertex) { return places_.row(vertex); });
    batch.packs = simd::padded<T>(std::ssize(vertices)) / pack_size<T>;
    batch.weights.resize(Batch::max_packs * static_cast<std::size_t>(handles_.rows()));
    const T scale = 1 / reach();
    const Tensor<Pack<T>, Dim> back = simd::broadcast(rotation_.transpose());
    for (Index k = 0; k < batch.packs; ++k) {
      auto& site = detail::at(batch.sites, k);
      Vec normal;
      Vec broad;
      for (Index lane = 0; lane < pack_size<T>; ++lane) {
        const Index i = std::min(k * pack_size<T> + lane, std::ssize(vertices) - 1);
        const int vertex = detail::at(vertices, i);
        simd::set(site.place, lane, scale * worker.queries.point(i));
        simd::set(site.distance, lane, scale * worker.queries[i].value);
        simd::set(site.overlap, lane, scale * depths_(vertex));
        simd::set(normal, lane, normals_.row(vertex).transpose());
        simd::set(broad, lane, broads_.row(vertex).transpose());
        simd::set(detail::at(batch.rest, k), lane, scale * fixed_->body.rest().row(vertex).transpose());
        simd::set(detail::at(batch.surroundings, k), lane,
                  fixed_->surroundings.values().template block<1, 3>(vertex, Surroundings::depth).transpose());
        if constexpr (Inputs::reads_handles) {
          for (Index handle = 0; handle < handles_.rows(); ++handle) {
            simd::set(detail::at(batch.weights, k * handles_.rows() + handle), lane,
                      Inputs::sparsify(fixed_->weights.matrix()(vertex, handle)));
          }
        }
      }
      site.normal = back.lazyProduct(normal);
      site.broad = back.lazyProduct(broad);
      site.mean_depth = scale * overlap_.mean_depth();
      site.log_area = std::log(overlap_.area() * std::pow(scale, T{Dim - 1}));
    }
  }

  /// Leaves the whole slope by the dent in `dents_`: the direct one, and that through the projection.
  void project_slope(const Slope<T, Dim>& slope) {
    fixed_->projector.evaluate(slope.coordinates, active_, [&](int vertex, const Vector<T, Dim>& value) {
      dents_.row(vertex) = slope.dent.row(vertex) - value.transpose();
    });
  }

  void gather_slope(std::span<const int> vertices, Worker& worker) const {
    const Matrix<T, Dim> back = reach() * rotation_.transpose();
    worker.batch.by_dents.fill(Vec::Zero());
    for (Index i = 0; i < std::ssize(vertices); ++i) {
      simd::set(detail::at(worker.batch.by_dents, i / pack_size<T>), i % pack_size<T>,
                back * dents_.row(detail::at(vertices, i)).transpose());
    }
  }

  void scatter_slope(std::span<const int> vertices, const Worker& worker) {
    const Matrix<T, Dim> turn = rotation_ / reach();
    for (Index i = 0; i < std::ssize(vertices); ++i) {
      const auto& by = detail::at(worker.batch.by_sites, i / pack_size<T>);
      const Index lane = i % pack_size<T>;
      const int vertex = detail::at(vertices, i);
      places_.row(vertex) =
          turn * (simd::get(by.place, lane) + simd::get(by.distance, lane) * worker.queries[i].gradient);
      normals_.row(vertex) = rotation_ * simd::get(by.normal, lane);
      broads_.row(vertex) = rotation_ * simd::get(by.broad, lane);
      depths_(vertex) = simd::get(by.overlap, lane) / reach();
    }
  }

  void pull_back_overlap() {
    Pack<T> by_mean_depth = T{0};
    Pack<T> by_log_area = T{0};
    by_sources_.assign(sources_.size(), {});
    for (Index i = 0; i < batch_count(); ++i) {
      const Batch& batch = detail::at(workers_, i).batch;
      for (Index k = 0; k < batch.packs; ++k) {
        by_mean_depth += detail::at(batch.by_sites, k).mean_depth;
        by_log_area += detail::at(batch.by_sites, k).log_area;
      }
      for (std::size_t j = 0; j < sources_.size(); ++j) {
        const auto& source = overlap_.sources()[j];
        const detail::Pool<T, Dim>& by = batch.by_sources[j];
        by_sources_[j].depth = depths_(source.vertex);
        by_sources_[j].share += by.weight + by.place.dot(source.place) / reach() + by.push.dot(source.push);
        by_sources_[j].place += source.share / reach() * by.place;
        by_sources_[j].push += source.share * by.push;
      }
    }
    overlap_.pull_back(by_sources_, simd::sum(by_mean_depth) / reach(), simd::sum(by_log_area),
                       [&](int vertex, const Vector<T, Dim>& by_place, const Vector<T, Dim>& by_normal) {
                         places_.row(vertex) += rotation_ * by_place;
                         normals_.row(vertex) += rotation_ * by_normal;
                       });
  }

  std::shared_ptr<const Fixed> fixed_;
  Network network_;

  // The last press. Arrays have a row for every vertex.
  detail::Overlap<T, Dim> overlap_;
  Matrix<T, Dim> rotation_ = Matrix<T, Dim>::Identity();
  Indices active_;
  Points<T, Dim> places_;
  Points<T, Dim> normals_;
  Points<T, Dim> broads_;
  Points<T, Dim> dents_;
  Vector<T> depths_;
  Points<T, Dim> handles_;
  std::vector<detail::PooledSource<T, Dim>> sources_;
  std::vector<typename detail::Overlap<T, Dim>::SourceSlope> by_sources_;
  std::vector<Worker> workers_;
};

}  // namespace supple
