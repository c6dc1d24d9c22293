#pragma once

#include <span>
#include <vector>

#include "supple/any_simulator.hpp"
#include "supple/world/part.hpp"

namespace supple::detail::world {

/// Whether its coordinates are points, on which any rigid motion acts exactly.
template <Real T, int Dim>
[[nodiscard]] bool can_turn(const FloatingSpace<T, Dim>& space) {
  const SubspaceTraits<T, Dim> traits = space.subspace().traits();
  return traits.frame_indifferent && (traits.nodal || traits.rest_handles != nullptr);
}

/// The coordinates of a small rigid motion about `pivot`, at a state.
template <Real T, int Dim>
[[nodiscard]] Vector<double> rigid_field(const FloatingSpace<T, Dim>& space, const Screw<Dim>& twist,
                                         const Tensor<double, Dim, 1>& pivot, const Vector<double>& state) {
  const Tensor<double, Dim> turn = spin<Dim>(angular<Dim>(twist));
  return whole_field(space, {turn, linear<Dim>(twist) - turn * pivot}, state);
}

/// Of the centre of mass.
template <Real T, int Dim>
[[nodiscard]] Tensor<double, Dim, 1> mean_velocity(const FloatingSpace<T, Dim>& space, const Vector<double>& velocity) {
  return centre_of_mass(space, velocity) - centre_of_mass<T, Dim>(space, Vector<double>::Zero(space.size()));
}

/// The wrench about the origin that does the same work on rigid motions as a slope at q. Each piece has both in its
/// frame, if there are frames.
template <Real T, int Dim>
[[nodiscard]] Screw<Dim> resultant(const FloatingSpace<T, Dim>& space, const Vector<double>& slope,
                                   const Vector<double>& q, std::span<const RigidMotion<Dim>> frames = {}) {
  std::vector<typename FloatingSpace<T, Dim>::Field> sums;
  space.layout().find_resultants(slope, q, sums);
  Screw<Dim> total{};
  for (Index k = 0; const auto& piece : space.layout().pieces()) {
    const RigidMotion<Dim> frame = frames.empty() ? RigidMotion<Dim>() : at(frames, k);
    const auto& sum = at(sums, k++);
    total += wrench_of(frame.rotation * sum.constant, frame * piece.centre) +
             screw<Dim>(frame.turned_axis(torque_of(sum.linear)), {});
  }
  return total;
}

/// The derivative of the energy last evaluated by a rigid motion of the whole body, about the origin.
template <Real T, int Dim>
[[nodiscard]] Screw<Dim> net_slope(const TotalEnergy<T, Dim>& energy) {
  return resultant<T, Dim>(energy.space(), energy.coordinate_slope(), energy.view().precise, energy.view().frames);
}

/// The angular momentum about the centre of mass.
template <Real T, int Dim>
[[nodiscard]] Tensor<double, turns<Dim>, 1> spin_of(FloatingSpace<T, Dim>& space, const Vector<double>& state,
                                                    const Vector<double>& velocity) {
  Vector<double> momentum;
  space.momentum(velocity - whole_field(space, {{}, mean_velocity(space, velocity)}, state), momentum);
  return angular<Dim>(about<Dim>(resultant(space, momentum, state), centre_of_mass(space, state)));
}

template <Real T, int Dim>
[[nodiscard]] Inertia<Dim> inertia_of(FloatingSpace<T, Dim>& space, const Vector<double>& state) {
  const auto centre = centre_of_mass(space, state);
  Inertia<Dim> result;
  Vector<double> momentum;
  for (int k = 0; k < turns<Dim>; ++k) {
    space.momentum(rigid_field(space, Tensor<double, freedoms<Dim>>::identity()[k], centre, state), momentum);
    const auto column = angular<Dim>(about<Dim>(resultant(space, momentum, state), centre));
    for (int j = 0; j < turns<Dim>; ++j) {
      result.matrix(j, k) = column[j];
    }
  }
  return result;
}

/// All but the inertia.
template <Real T, int Dim>
[[nodiscard]] Momenta<Dim> momenta_of(FloatingSpace<T, Dim>& space, const Motion<double>& motion, double energy) {
  double mass = 0;
  for (const auto& piece : space.layout().pieces()) {
    mass += piece.mass;
  }
  return {mass,
          centre_of_mass(space, motion.state),
          mean_velocity(space, motion.velocity),
          spin_of(space, motion.state, motion.velocity),
          {},
          energy};
}

/// What a body exerts on all its pins, which have these poses, about the origin.
template <Real T, int Dim>
[[nodiscard]] Screw<Dim> reaction_of(const AnySimulator<T, Dim>& simulator, const std::vector<Pose<T, Dim>>& pins) {
  Screw<Dim> total{};
  for (Index group = 0; const Indices& vertices : simulator.body().pin_groups()) {
    const Vector<T, Dim> middle = bounding_box(select(simulator.body().rest(), vertices)).center();
    const Wrench<T, Dim> own = simulator.reaction(group);
    total += wrench_of(widened(own.force), RigidMotion<Dim>::of(at(pins, group++)) * widened(middle)) +
             screw<Dim>(widened(own.torque), {});
  }
  return total;
}

}  // namespace supple::detail::world
