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

}  // namespace supple::example
