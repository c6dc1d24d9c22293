#pragma once

#include <span>
#include <vector>

#include "supple/any_simulator.hpp"
#include "supple/core/thread_scratch.hpp"
#include "supple/world/part.hpp"

namespace supple::detail::world {

/// Whether its coordinates are points, on which any rigid motion acts exactly.
template <Real T, int Dim>
[[nodiscard]] bool can_turn(const FloatingSpace<T, Dim>& space) {
  const SubspaceTraits<T, Dim> traits = space.subspace().traits();
  return traits.frame_indifferent && (traits.nodal || traits.rest_handles != nullptr);
}

/// The wrench about the origin that does the same work on rigid motions as a slope at q. Each piece has both in its
/// frame, if there are frames.
template <Real T, int Dim>
[[nodiscard]] Screw<Dim> resultant(const FloatingSpace<T, Dim>& space, const Vector<double>& slope,
                                   const Vector<double>& q, std::span<const RigidMotion<Dim>> frames = {}) {
  thread_local decltype(auto) sums = thread_scratch<std::vector<typename FloatingSpace<T, Dim>::Field>>();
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

/// A body's rigid motions and their momenta. It keeps its buffers, and a field that it returns holds until its next
/// call.
template <Real T, int Dim>
class RigidFields {
 public:
  using Space = FloatingSpace<T, Dim>;
  using Column = Tensor<double, Dim, 1>;
  using Angles = Tensor<double, turns<Dim>, 1>;

  explicit RigidFields(Index size) : field_(size), momentum_(size) {}

  /// See `whole_field`.
  Vector<double>& whole(const Space& space, const typename Space::Field& field, const Vector<double>& state) {
    write_whole_field(space, field, state, field_);
    return field_;
  }

  /// The coordinates of a small rigid motion about `pivot`, at a state.
  Vector<double>& rigid(const Space& space, const Screw<Dim>& twist, const Column& pivot, const Vector<double>& state) {
    const Tensor<double, Dim> turn = spin<Dim>(angular<Dim>(twist));
    return whole(space, {turn, linear<Dim>(twist) - turn * pivot}, state);
  }

  /// The angular momentum about the centre of mass.
  [[nodiscard]] Angles spin_of(Space& space, const Vector<double>& state, const Vector<double>& velocity) {
    return moment(space, whole(space, {{}, mean_velocity(space, velocity) * -1.0}, state) += velocity, state);
  }

  [[nodiscard]] Inertia<Dim> inertia_of(Space& space, const Vector<double>& state) {
    const Column centre = centre_of_mass(space, state);
    Inertia<Dim> result;
    for (int k = 0; k < turns<Dim>; ++k) {
      const Angles column =
          moment(space, rigid(space, Tensor<double, freedoms<Dim>>::identity()[k], centre, state), state);
      for (int j = 0; j < turns<Dim>; ++j) {
        result.matrix(j, k) = column[j];
      }
    }
    return result;
  }

  /// All but the inertia.
  [[nodiscard]] Momenta<Dim> momenta_of(Space& space, const Motion<double>& motion, double energy) {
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

 private:
  /// Of a velocity's momentum, about the centre of mass.
  [[nodiscard]] Angles moment(Space& space, const Vector<double>& velocity, const Vector<double>& state) {
    space.momentum(velocity, momentum_);
    return angular<Dim>(about<Dim>(resultant(space, momentum_, state), centre_of_mass(space, state)));
  }

  Vector<double> field_;
  Vector<double> momentum_;
};

/// What a body exerts on all its pins, which have these poses, about the origin.
template <Real T, int Dim>
[[nodiscard]] Screw<Dim> reaction_of(const AnySimulator<T, Dim>& simulator, const std::vector<Pose<T, Dim>>& pins) {
  Screw<Dim> total{};
  for (Index group = 0; group < std::ssize(pins); ++group) {
    const Wrench<T, Dim> own = simulator.reaction(group);
    total += wrench_of(widened(own.force),
                       RigidMotion<Dim>::of(at(pins, group)) * widened(middle_of_pins(simulator.body(), group))) +
             screw<Dim>(widened(own.torque), {});
  }
  return total;
}

}  // namespace supple::detail::world
