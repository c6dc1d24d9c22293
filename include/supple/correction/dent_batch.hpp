#pragma once

#include <array>
#include <span>
#include <vector>

#include "supple/correction/dent_inputs.hpp"
#include "supple/learn/mlp.hpp"

namespace supple::detail {

/// One thread's share of a dent: the passes from sites to the dent and back, with all that they must remember.
///
///   dent = gate * mean depth * decode(network(encode(site)))
template <Real T, int Dim, class Inputs>
struct DentBatch {
  using Network = Mlp<T, typename Inputs::Activation>;
  using Site = DentSite<T, Dim>;
  using Vec = typename Site::Vec;
  using Sources = std::span<const PooledSource<T, Dim>>;

  static constexpr Index capacity = 128;
  static constexpr std::size_t max_packs = capacity / pack_size<T>;

  // The caller fills these.
  Index packs = 0;
  std::array<Site, max_packs> sites;
  std::array<Vec, max_packs> rest;
  std::array<Tensor<Pack<T>, 3, 1>, max_packs> surroundings;
  std::vector<Pack<T>> weights;
  std::array<Vec, max_packs> by_dents;

  // The passes fill these.
  std::array<Vec, max_packs> shapes;  ///< The dents, before the gate and the depth.
  std::array<Site, max_packs> by_sites;
  std::vector<Pool<T, Dim>> by_sources;
  Points<T, Dim> by_handles;
  Table<T> inputs;
  Table<T> outputs;
  Table<T> by_inputs;
  Table<T> by_outputs;
  typename Network::Tape tape;

  [[nodiscard]] Vec dent(Index k) const { return at(shapes, k) * (at(sites, k).gate * at(sites, k).mean_depth); }

  void forward(const Network& network, Sources sources, const Points<T, Dim>& handles) {
    inputs.resize(network.widths().front(), packs * pack_size<T>);
    for (Index k = 0; k < packs; ++k) {
      pool_overlap<T, Dim>(sources, at(rest, k), at(sites, k));
      encode(k, handles);
    }
    network.forward(inputs, outputs, tape);
    for (Index k = 0; k < packs; ++k) {
      at(shapes, k) = Inputs::decode(at(sites, k), {outputs, k});
    }
  }

  /// From `by_dents` to the network's parameters.
  void add_gradient(const Network& network, Vector<T>& gradient) {
    pull_back_decode();
    network.add_gradient(by_outputs, gradient, tape);
  }

  /// From `by_dents` to the sites, the sources and the handles.
  void pull_back(const Network& network, Sources sources, const Points<T, Dim>& handles) {
    pull_back_decode();
    network.vjp(by_outputs, by_inputs, tape);
    by_handles.setZero(handles.rows(), Dim);
    for (Index k = 0; k < packs; ++k) {
      pull_back_site(k, handles);
    }
    by_sources.clear();
    const auto count = static_cast<std::size_t>(packs);
    for (const PooledSource<T, Dim>& source : sources) {
      by_sources.push_back(pull_back_pools<T, Dim>(source.rest, {rest.data(), count}, {by_sites.data(), count}));
    }
  }

 private:
  [[nodiscard]] DentContext<T, Dim> context(Index k, const Points<T, Dim>& handles) const {
    return {at(surroundings, k), weights.data() + k * handles.rows(), handles};
  }

  [[nodiscard]] Vec by_shape(Index k) const { return at(by_dents, k) * (at(sites, k).gate * at(sites, k).mean_depth); }

  [[gnu::flatten]] void encode(Index k, const Points<T, Dim>& handles) {
    Inputs::encode(at(sites, k), context(k, handles), {inputs, k});
  }

  void pull_back_decode() {
    by_outputs.resize(outputs.rows(), outputs.cols());
    for (Index k = 0; k < packs; ++k) {
      Inputs::pull_back_decode(at(sites, k), by_shape(k), {by_outputs, k});
    }
  }

  [[gnu::flatten]] void pull_back_site(Index k, const Points<T, Dim>& handles) {
    const Site& site = at(sites, k);
    Site& slope = at(by_sites, k) = Site();
    const Pack<T> by_scale = inner(at(by_dents, k), at(shapes, k));
    slope.gate = by_scale * site.mean_depth;
    slope.mean_depth = by_scale * site.gate;
    Inputs::pull_back(site, context(k, handles), {by_inputs, k}, {outputs, k}, by_shape(k), slope, by_handles);
    undo_averages(site, slope);
  }
};

}  // namespace supple::detail
