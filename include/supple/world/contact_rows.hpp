#pragma once

#include <array>
#include <span>
#include <vector>

#include "supple/world/pair_law.hpp"
#include "supple/world/part.hpp"

namespace supple::detail::world {

/// A patch within a step.
template <int Dim>
struct Link {
  /// A body's ports, with the numbers of those whose coordinates their rows are in, or -1.
  struct End {
    Ports<Dim>* ports = nullptr;
    int soft = -1;
    int rigid = -1;
  };

  Patch<Dim>* patch = nullptr;
  typename Patch<Dim>::Figures figures{};
  std::array<End, 2> ends{};
  double friction = 0;
  double size = 0;                ///< Of the smaller body.
  double dent_energy = 0;         ///< At the start of the step, in J.
  double most_force = unbounded;  ///< Of each pair, in N.
};

/// An island's pairs as a linear system, in single precision: how far each misses its goal, for any forces. The
/// compliance among them is never formed. Each body has the sum of its rows times the changes of force, so that a pair
/// costs the same however many others its bodies touch.
template <int Dim>
struct ContactRows {
  using V = Pack<float>;
  using Triple = typename PairLaw<Dim>::Triple;

  /// Where a pair's rows for one body begin, and that body's sums.
  struct Leg {
    Index rows = 0;
    Index sums = 0;
    Index packs = 0;
  };

  struct Row : PairLaw<Dim> {
    std::array<Leg, 4> legs;
    int leg_count = 0;
    Tensor<float, Dim> axes;
    Triple miss;       ///< With the forces that the solve starts from.
    float weight = 0;  ///< Of a change of the force, so that one is the tolerance.

    // Within its patch.
    Index number = 0;
    const V* dent_row = nullptr;
    Index dents = 0;  ///< Where the sums have the patch's dents, with a run of packs for each axis.
    Index dent_packs = 0;
    float softness = 1;  ///< See `Patch`.

    [[nodiscard]] std::span<const Leg> used_legs() const { return {legs.data(), static_cast<std::size_t>(leg_count)}; }
  };

  /// The unknowns, and all that is linear in them.
  struct Iterate {
    std::vector<Triple> forces;
    std::vector<V> sums;
  };

  std::vector<Row> rows;
  std::vector<V> table;  ///< The legs' rows: for each pack of a body's sums, one for each axis.
  Iterate now;

  /// In all but `now`. A pair has two bodies, and each of those may have a carrier.
  void reserve(Index bodies, Index pairs, Index packs) {
    make_room(bodies, offsets_);
    make_room(pairs, rows);
    make_room(pairs * Dim * 2 * (packs + simd::padded<float>(freedoms<Dim>) / pack_size<float>), table);
  }

  /// From the pairs' forces, which the bodies have been loaded with. `fall` is how far gravity takes a body in the
  /// step.
  void set_up(std::span<const Link<Dim>> links, Index bodies, double fall);

  /// Writes the forces to the pairs and to their ports.
  void write_back(std::span<const Link<Dim>> links) const;

  [[nodiscard, gnu::flatten]] Triple miss(const Row& row) const {
    const V* const sums = now.sums.data();
    Tensor<V, Dim, 1> moves{};
    for (const Leg& leg : row.used_legs()) {
      const V* own = table.data() + leg.rows;
      for (Index k = 0; k < leg.packs; ++k, own += Dim) {
        moves = Tensor<V, Dim, 1>::of([&](int axis) { return simd::fma(own[axis], sums[leg.sums + k], moves[axis]); });
      }
    }
    const Triple dent = Triple::of([&](int axis) {
      return simd::get(sums[row.dents + axis * row.dent_packs + row.number / pack_size<float>],
                       row.number % pack_size<float>);
    });
    return row.miss + row.axes.transpose() * dent + Triple::of([&](int axis) { return simd::sum(moves[axis]); });
  }

  /// Brings the sums up to a change of a pair's force.
  [[gnu::flatten]] void spread(const Row& row, const Triple& change) {
    V* const sums = now.sums.data();
    const auto factors = to_tensor<V>(to_matrix(change));
    for (const Leg& leg : row.used_legs()) {
      const V* own = table.data() + leg.rows;
      for (Index k = 0, first = leg.sums, packs = leg.packs; k < packs; ++k, own += Dim) {
        sums[first + k] += inner(Tensor<V, Dim, 1>::of([&](int axis) { return own[axis]; }), factors);
      }
    }
    const auto push = to_tensor<V>(to_matrix(row.axes * change * row.softness));
    for (Index k = 0, first = row.dents, packs = row.dent_packs; k < packs; ++k) {
      const V compliance = row.dent_row[k];
      for (int axis = 0; axis < Dim; ++axis) {
        sums[first + axis * packs + k] += compliance * push[axis];
      }
    }
  }

 private:
  void add_patch(const Link<Dim>& link, double fall);

  /// Adds a body's rows at a port to the newest pair. Returns their compliance along the normal.
  float add_leg(const Table<float>& own_rows, int port, int body, float sign);

  [[nodiscard]] Index allot(Index packs);

  std::vector<Index> offsets_;  ///< Of each body's sums, or -1.
};

}  // namespace supple::detail::world

#ifndef SUPPLE_COMPILED
#include "supple/world/contact_rows.ipp"
#endif
