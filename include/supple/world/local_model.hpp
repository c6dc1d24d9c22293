#pragma once

#include <span>
#include <vector>

#include "supple/world/contact_rows.hpp"
#include "supple/world/rigid_part.hpp"

namespace supple::detail::world {

/// What a tool on a coupling may touch until the world's next step: an intermediate representation (Adachi et al.
/// 1995). It has the tool's pairs, and the compliance C with which the other bodies answered them in the last step.
/// With L the pairs' levers, K the coupling and w the hand's way from the tool, the pairs miss their goals by
///
///   offset + L w + (C + L K^-1 L^T) f
///
/// It holds no reference to the world, so another thread may solve a copy.
template <int Dim>
class LocalModel {
 public:
  void reserve(Index pairs) {
    make_room(pairs, rows_, sources_);
    matrix_.reserve(Dim * pairs, Dim * pairs);
    misses_.reserve(1, Dim * pairs);
  }

  void clear() { rows_.clear(); }

  /// At the end of a step's solve, from the links of the tool's island.
  void take(const RigidPart<Dim>& tool, const Ports<Dim>& ports, std::span<const Link<Dim>> links, double seconds);

  [[nodiscard]] double seconds() const { return seconds_; }  ///< Of that step.

  /// The wrench on the tool about its origin, which the coupling hands on. It starts from the last call's forces, and
  /// remembers how far each pair has slid. It does not allocate.
  [[nodiscard]] Screw<Dim> solve(const RigidMotion<Dim>& hand);

 private:
  using Triple = typename PairLaw<Dim>::Triple;

  /// All in the pair's axes.
  struct Row {
    PairLaw<Dim> law;
    Lever<Dim> lever;
    Triple offset;
    Triple force;  ///< On the tool.
  };

  /// Where a row came from, while they are taken.
  struct Source {
    const Link<Dim>* link = nullptr;
    int side = 0;  ///< The other body's.
    Index pair = 0;
    Tensor<double, Dim> axes{};
  };

  /// The block of C between two, in the world's axes.
  [[nodiscard]] static Tensor<double, Dim> compliance(const Source& target, const Source& source);

  [[nodiscard]] Triple miss(Index row) const { return read<Dim>(misses_.view().data() + row * Dim); }
  void add_force(Index row, const Triple& force);

  RigidMotion<Dim> pose_;  ///< The tool's.
  double seconds_ = 0;
  std::vector<Row> rows_;
  Table<float> matrix_;
  Table<float> misses_;
  std::vector<Source> sources_;
};

}  // namespace supple::detail::world

#ifndef SUPPLE_COMPILED
#include "supple/world/local_model.ipp"
#endif
