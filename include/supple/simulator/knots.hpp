#pragma once

#include <optional>
#include <vector>

#include "supple/potential/total_energy.hpp"
#include "supple/simulator/readings.hpp"

namespace supple::detail {

/// Finds where a violent motion has wound the cells round a vertex once too often. Each of them is then the right way
/// out again, so the energy has a local minimum there, and no force undoes it.
template <Real T, int Dim>
class KnotFinder {
 public:
  /// `q` has the vertices' displacements.
  [[nodiscard]] bool any(const Body<T, Dim>& body, const Vector<T>& q);

  void reserve(const Body<T, Dim>& body) {
    make_room(std::ssize(body.elements()), strained_);
    make_room(body.vertex_count(), suspects_);
  }

 private:
  std::vector<char> strained_;  ///< Of each cell.
  std::vector<bool> suspects_;
};

/// Lets a body in full space that has a knot take its step from its rest shape instead, within the same frames, if that
/// leaves it less energy. Floating modes whose frame has flipped do so too.
template <Real T, int Dim>
class Untier {
 public:
  /// `before` is of the motion, and `advance` takes a step from a motion. Returns nothing unless it has taken the step.
  std::optional<SolveReport> step(TotalEnergy<T, Dim>& energy, FunctionRef<SolveReport(Motion<double>&)> advance,
                                  Motion<double>& motion, const Energies& before);

  void reserve(TotalEnergy<T, Dim>& energy, const Vector<double>& state) {
    energy.space().look(state, view_);
    finder_.reserve(energy.body());
  }

 private:
  KnotFinder<T, Dim> finder_;
  typename FloatingSpace<T, Dim>::View view_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/simulator/knots.ipp"
#endif
