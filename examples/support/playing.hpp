#pragma once

#include "supple/any_simulator.hpp"

/// Short-hands for a model with one collider.
namespace supple::example {

template <int Dim>
void step_to(AnySimulator<float, Dim>& model, const Pose<float, Dim>& collider, float seconds) {
  model.collider(0).move_to(collider);
  model.step(seconds);
}

/// At rest in a state, with no coordinate of the subspace solved for.
template <int Dim>
void show(AnySimulator<float, Dim>& model, const Pose<float, Dim>& collider, const Vector<float>& state) {
  model.collider(0).move_to(collider);
  model.set_motion({state, Vector<float>::Zero(state.size())});
}

/// A model's positions without what its cushion pushes out of the colliders, which nothing has learned.
template <class Model>
[[nodiscard]] auto without_push_out(const Model& model) {
  auto positions = model.positions();
  for (const auto& touch : model.touches()) {
    positions.row(touch.vertex) -= touch.give.transpose();
  }
  return positions;
}

}  // namespace supple::example
