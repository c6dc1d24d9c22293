#pragma once

#include <span>
#include <utility>

#include "supple/integrator/quasistatic.hpp"
#include "supple/simulator/inverse_control.hpp"
#include "supple/simulator/scene.hpp"

namespace supple {

template <Real T, int Dim>
class SurfaceProbe;

}  // namespace supple

namespace supple::detail {

namespace world {
template <Real T, int Dim>
class SimulatorPart;
}  // namespace world

/// The calls of a simulator that name none of its policies. They are public, as members of `Simulator` and of
/// `AnySimulator`.
template <Real T, int Dim>
class CommonCalls {
 public:
  using Scalar = T;
  static constexpr int dim = Dim;
  using Energy = typename Scene<T, Dim>::Energy;  ///< A model of `Mechanics`.

  /// With another integrator, for this step only. The linear solver stays the simulator's own.
  template <Integrator Other>
  SolveReport step(T seconds, Other& integrator) {
    return scene_.step(integrator, seconds);
  }

  /// Brings the surface, the `touches`, the `frictions` and the `contact_points` up to the last `advance`. Until then
  /// they stay as they were, and `positions` and `read` throw.
  void show() { scene_.show(); }

  /// Goes to the nearest equilibrium. Bring a collider in by small moves, or it may end up inside the body.
  SolveReport settle(const QuasistaticOptions& options = {}) {
    Quasistatic<T> statics(options);
    return scene_.step(statics, 1);
  }

  // The result. Steps write the surface in place, and its vertex i is `body().boundary().vertices[i]`. The inner
  // vertices are worked out when they are asked for.
  [[nodiscard]] const Body<T, Dim>& body() const { return scene_.energy().body(); }
  [[nodiscard]] const SurfaceMesh<T, Dim>& surface() const { return scene_.surface(); }
  [[nodiscard]] Points<T, Dim> normals() const { return vertex_normals(surface()); }
  void write_positions(Points<T, Dim>& result) const { scene_.write_positions(result); }
  [[nodiscard]] Points<T, Dim> positions() const {
    Points<T, Dim> result;
    write_positions(result);
    return result;
  }

  /// The places, pressures and shears at any points of the surface. See contact/probe.hpp.
  [[nodiscard]] SurfaceReading<T, Dim> read(const SurfaceProbe<T, Dim>& probe) const {
    return scene_.read(probe.body(), probe.sites(), probe.carriers());
  }

  // Contact. A wrench is what the body exerts on a collider: in the world's frame, and about the collider's origin.
  // It sums the normal forces, which are the `touches`, and the `frictions`.
  [[nodiscard]] const ContactOptions& contact() const { return contact_; }
  [[nodiscard]] Wrench<T, Dim> wrench(Index number) const { return scene_.wrench(number); }
  [[nodiscard]] Vector<T, Dim> force(Index number) const { return wrench(number).force; }
  [[nodiscard]] std::span<const Touch<T, Dim>> touches() const { return scene_.readings().touches(); }
  [[nodiscard]] std::span<const Touch<T, Dim>> frictions() const { return scene_.readings().frictions(); }

  /// The same forces where they act, with their pressure and shear. Unless the method has points of its own, these are
  /// the vertices.
  [[nodiscard]] std::span<const ContactPoint<T, Dim>> contact_points() const { return scene_.readings().points(); }

  /// What the body exerts on a group of its pins, with the torque about the middle of the box around them.
  [[nodiscard]] Wrench<T, Dim> reaction(Index group = 0) const { return scene_.reaction(group); }
  [[nodiscard]] const Energies& energies() const { return scene_.readings().energies(); }

  // A loose body as a whole. Placing it gives it its rest shape, moved by `pose`, still and gripped by nothing. A twist
  // is about its centre of mass, and replaces the velocity that it had.
  void place(const Pose<T, Dim>& pose) { scene_.place(pose); }
  void set_velocity(const Twist<T, Dim>& twist) { scene_.set_velocity(twist); }
  [[nodiscard]] Bulk<Dim> bulk() const { return scene_.bulk(); }

  // Colliders, by number. Removing one moves the later ones down. Only one that was given a mass has a velocity.
  [[nodiscard]] Index collider_count() const { return scene_.energy().colliders().count(); }
  void remove_collider(Index number) { scene_.remove_collider(number); }
  void set_friction(Index number, double coefficient) { scene_.energy().colliders().set_friction(number, coefficient); }
  [[nodiscard]] Twist<T, Dim> velocity(Index number) const { return scene_.velocity(number); }
  void set_velocity(Index number, const Twist<T, Dim>& twist) { scene_.set_velocity(number, twist); }

  /// Puts a collider somewhere without passing through what lies between, and lets go of what it grips. Any move before
  /// a collider's first step is such a placement too.
  void teleport(Index number, const Pose<T, Dim>& pose) { scene_.teleport(number, pose); }

  // Other loads. Gravity is in m/s^2. The next step takes a group of pins to `pose` times their rest positions.
  void set_gravity(const Vector<T, Dim>& acceleration) { scene_.energy().set_gravity(acceleration); }
  void move_pins(const Pose<T, Dim>& pose, Index group = 0) { scene_.move_pins(pose, group); }
  [[nodiscard]] Loads<T, Dim>& loads() { return scene_.energy().loads(); }

  // Actuators, by number: see potential/actuator.hpp. A reference to one holds until another is added.
  Index add_actuator(Actuator<Dim> actuator) { return scene_.energy().added().add(std::move(actuator)); }
  [[nodiscard]] Index actuator_count() const { return scene_.energy().added().actuator_count(); }
  [[nodiscard]] Actuator<Dim>& actuator(Index number) { return scene_.energy().added().actuator(number); }
  [[nodiscard]] const Actuator<Dim>& actuator(Index number) const { return scene_.energy().added().actuator(number); }

  /// How a vertex's place at equilibrium changes with each actuator's input, a column each. It leaves all as it was.
  [[nodiscard]] Matrix<double> sensitivity(int vertex) { return InverseControl<T, Dim>(scene_, vertex).sensitivity(); }

  /// Sets the actuators so that a vertex comes to rest as near to a target as it can, and leaves the body there.
  ReachReport reach(int vertex, const Vector<T, Dim>& target, const ReachOptions& options = {}) {
    return InverseControl<T, Dim>(scene_, vertex).reach(target.template cast<double>(), options);
  }

  // Terms of your own. Like loads, they are in no stored model or state.
  template <EnergyTerm<Dim> P>
  PotentialId<P> add_potential(P term) {
    return {scene_.energy().added().add(Polymorphic<ErasedTerm<Dim>>::template make<TermOf<P, Dim>>(std::move(term)))};
  }
  template <EnergyTerm<Dim> P>
  [[nodiscard]] P& potential(PotentialId<P> id) {
    auto* const term = dynamic_cast<TermOf<P, Dim>*>(&scene_.energy().added().term(id.number));
    if (term == nullptr) {
      fail("potential ", id.number, " is of another type: its id is from another simulator");
    }
    return term->get();
  }
  template <EnergyTerm<Dim> P>
  void remove_potential(PotentialId<P> id) {
    scene_.energy().added().remove(id.number);
  }

  /// Takes gravity, the pins' poses, the loads, the actuators and the potentials from any simulator of the same body.
  void copy_loads(const CommonCalls& other) { scene_.copy_loads(other.scene_); }

  // The state. A motion has the subspace's coordinates, and then the simulated colliders'; setting one solves nothing.
  // An archive has all that stepping changes, for the same subspace and colliders. One that is refused changes nothing.
  [[nodiscard]] const Motion<T>& motion() const { return scene_.motion(); }
  void set_motion(const Motion<T>& motion) { scene_.set_motion(motion); }
  [[nodiscard]] Archive save_state() const { return scene_.save_state(); }
  void restore_state(const Archive& archive) { scene_.restore_state(archive); }

  /// A copy of the energy that the last step minimised, for those who bring their own solver or check its gradient.
  [[nodiscard]] Energy energy() const { return scene_.fixed_energy(); }

 protected:
  static constexpr Index usual_touching = 320;

  CommonCalls(Policies<T, Dim> policies, const ContactOptions& contact)
      : scene_(std::move(policies), contact), contact_(contact) {}

  // A derived class knows the types of the policies, so another's must never be assigned to it.
  CommonCalls(const CommonCalls&) = default;
  CommonCalls(CommonCalls&&) noexcept = default;
  CommonCalls& operator=(const CommonCalls&) = default;
  CommonCalls& operator=(CommonCalls&&) noexcept = default;
  ~CommonCalls() = default;

  [[nodiscard]] Scene<T, Dim>& scene() { return scene_; }
  [[nodiscard]] const Scene<T, Dim>& scene() const { return scene_; }

 private:
  friend world::SimulatorPart<T, Dim>;

  Scene<T, Dim> scene_;
  ContactOptions contact_;
};

}  // namespace supple::detail
