#pragma once

#include "supple/core/hide_macros.inc"

#include <concepts>
#include <span>
#include <utility>
#include <vector>

#include "supple/elasticity/fields.hpp"
#include "supple/integrator/quasistatic.hpp"
#include "supple/simulator/scene.hpp"

namespace supple {

// A combination that cannot work fails on one of these, by name.

template <class I, class S>
concept IntegratorHasTheSubspacesScalar = std::same_as<typename I::Scalar, typename S::Scalar>;

template <class C, class S>
concept ColliderHasTheSubspacesScalarAndDimension =
    std::same_as<typename C::Scalar, typename S::Scalar> && (C::dim == S::dim);

template <class R, class S, class C>
concept CorrectionActsOnThisSubspaceAndCollider = detail::acts_on<R, S, C>;

/// A soft body among rigid colliders, composed of five policies:
///
///   x(q) = subspace(q) + correction(q, colliders)
///
/// It starts at rest, without gravity. Copies are independent, and may run on separate threads.
template <Subspace S, Elasticity E, Integrator I, Collider C, Correction R>
  requires IntegratorHasTheSubspacesScalar<I, S> && ColliderHasTheSubspacesScalarAndDimension<C, S> &&
           CorrectionActsOnThisSubspaceAndCollider<R, S, C>
class Simulator {
  using T = typename S::Scalar;
  using Scene = detail::Scene<S, E, decltype(detail::solver_of<I>()), C, R>;

 public:
  using Scalar = T;
  static constexpr int dim = S::dim;
  using SubspaceType = S;
  using ElasticityType = E;
  using IntegratorType = I;
  using ColliderType = C;
  using CorrectionType = R;
  using Energy = typename Scene::Energy;  ///< A model of `Mechanics`.

  explicit Simulator(const S& subspace, std::vector<C> colliders = {}, R correction = R(),
                     const ContactOptions& contact = {}, const E& elasticity = E())
      : scene_(subspace, std::move(colliders), std::move(correction), contact, elasticity), contact_(contact) {}

  /// If the integrator fails it throws, and the body is as it was.
  SolveReport step(T seconds) { return scene_.step(integrator_, seconds); }

  /// With another integrator, for this step only. The linear solver stays that of I.
  template <Integrator Other>
  SolveReport step(T seconds, Other& integrator) {
    return scene_.step(integrator, seconds);
  }

  /// Goes to the nearest equilibrium. Bring a collider in by small moves, or it may end up inside the body.
  SolveReport settle(const QuasistaticOptions& options = {}) {
    Quasistatic<T> statics(options);
    return scene_.step(statics, 1);
  }

  // The result. Steps write the surface in place, and its vertex i is `body().boundary().vertices[i]`. The inner
  // vertices and the cells' values are worked out when they are asked for.
  [[nodiscard]] const SurfaceMesh<T, dim>& surface() const { return scene_.surface(); }
  [[nodiscard]] Points<T, dim> normals() const { return vertex_normals(surface()); }
  [[nodiscard]] std::vector<Matrix<T, dim>> strains() const { return detail::strain_field(body(), scene_.strained()); }
  [[nodiscard]] std::vector<Matrix<T, dim>> stresses() const {
    return detail::stress_field(body(), elasticity(), scene_.strained());
  }
  void write_positions(Points<T, dim>& result) const { scene_.write_positions(result); }
  [[nodiscard]] Points<T, dim> positions() const {
    Points<T, dim> result;
    write_positions(result);
    return result;
  }

  // Contact. A wrench is what the body exerts on a collider: in the world's frame, and about the collider's origin.
  // It sums the normal forces, which are the `touches`, and the `frictions`.
  [[nodiscard]] Wrench<T, dim> wrench(Index number) const { return scene_.wrench(number); }
  [[nodiscard]] Vector<T, dim> force(Index number) const { return wrench(number).force; }
  [[nodiscard]] std::span<const Touch<T, dim>> touches() const { return scene_.readings().touches(); }
  [[nodiscard]] std::span<const Touch<T, dim>> frictions() const { return scene_.readings().frictions(); }

  /// What the body exerts on a group of its pins, with the torque about the middle of the box around them.
  [[nodiscard]] Wrench<T, dim> reaction(Index group = 0) const { return scene_.reaction(group); }
  [[nodiscard]] const Energies& energies() const { return scene_.readings().energies(); }

  // A loose body as a whole. Placing it gives it its rest shape, moved by `pose`, still and gripped by nothing. A twist
  // is about its centre of mass, and replaces the velocity that it had.
  void place(const Pose<T, dim>& pose) { scene_.place(pose); }
  void set_velocity(const Twist<T, dim>& twist) { scene_.set_velocity(twist); }
  [[nodiscard]] Bulk<dim> bulk() const { return scene_.bulk(); }

  // Colliders, by number. Removing one moves the later ones down. Only one that was given a mass has a velocity. A
  // reference to one holds through steps and restored states, until a collider is added or removed, or the simulator is
  // moved or assigned to.
  [[nodiscard]] C& collider(Index number) { return scene_.collider(number); }
  [[nodiscard]] std::span<const C> colliders() const { return scene_.energy().colliders().all(); }
  Index add_collider(C collider, const ColliderOptions<T, dim>& options = {}) {
    return scene_.add_collider(std::move(collider), options);
  }
  void remove_collider(Index number) { scene_.remove_collider(number); }
  void set_friction(Index number, double coefficient) { scene_.energy().colliders().set_friction(number, coefficient); }
  [[nodiscard]] Twist<T, dim> velocity(Index number) const { return scene_.velocity(number); }
  void set_velocity(Index number, const Twist<T, dim>& twist) { scene_.set_velocity(number, twist); }

  // Other loads. Gravity is in m/s^2. The next step takes a group of pins to `pose` times their rest positions.
  void set_gravity(const Vector<T, dim>& acceleration) { scene_.energy().set_gravity(acceleration); }
  void move_pins(const Pose<T, dim>& pose, Index group = 0) { scene_.move_pins(pose, group); }
  [[nodiscard]] Loads<T, dim>& loads() { return scene_.template potential<Loads<T, dim>>(); }
  void set_self_contact(bool on)
    requires NodalSubspace<S>
  {
    scene_.template potential<detail::SelfContact<T, dim>>().enable(on);
  }

  // A skeleton. The next step takes the bones to a posture, or pulls them towards it if they are simulated. A teleport
  // puts the body there at once, still and unstrained.
  void move_to(const Posture& posture)
    requires PosedSubspace<S>
  {
    scene_.move_to(posture);
  }
  void teleport(const Posture& posture)
    requires PosedSubspace<S>
  {
    scene_.teleport(posture);
  }
  void set_joints(const JointOptions& options)
    requires JointedSubspace<S>
  {
    scene_.template potential<detail::Joints<S>>().set(options);
  }
  [[nodiscard]] const JointOptions& joints() const
    requires JointedSubspace<S>
  {
    return scene_.energy().template potential<detail::Joints<S>>().options();
  }

  // The state. A motion has the subspace's coordinates, and then the simulated colliders'; setting one solves nothing.
  // An archive has all that stepping changes, for the same subspace and colliders. One that is refused changes nothing.
  [[nodiscard]] const Motion<T>& motion() const { return scene_.motion(); }
  void set_motion(const Motion<T>& motion) { scene_.set_motion(motion); }
  [[nodiscard]] Archive save_state() const { return scene_.save_state(); }
  void restore_state(const Archive& archive) { scene_.restore_state(archive); }

  // The policies.
  [[nodiscard]] const Body<T, dim>& body() const { return subspace().body(); }
  [[nodiscard]] const S& subspace() const { return scene_.energy().subspace(); }
  [[nodiscard]] const E& elasticity() const { return scene_.elasticity(); }
  [[nodiscard]] const I& integrator() const { return integrator_; }
  [[nodiscard]] I& integrator() { return integrator_; }
  [[nodiscard]] const R& correction() const { return scene_.energy().correction(); }
  [[nodiscard]] R& correction() { return scene_.energy().correction(); }
  [[nodiscard]] const ContactOptions& contact() const { return contact_; }

  /// A copy of the energy that the last step minimised, for those who bring their own solver or check its gradient.
  [[nodiscard]] Energy energy() const {
    Energy copy = scene_.energy();
    copy.set_floating(false);
    return copy;
  }

 private:
  Scene scene_;
  I integrator_;
  ContactOptions contact_;
};

}  // namespace supple

#include "supple/core/restore_macros.inc"
