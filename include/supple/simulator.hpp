#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "supple/collider/concept.hpp"
#include "supple/correction/sum.hpp"
#include "supple/elasticity/concept.hpp"
#include "supple/elasticity/fields.hpp"
#include "supple/integrator/quasistatic.hpp"
#include "supple/potential/elastic.hpp"
#include "supple/potential/gravity.hpp"
#include "supple/potential/loads.hpp"
#include "supple/potential/saved_state.hpp"
#include "supple/potential/self_contact.hpp"
#include "supple/potential/total_energy.hpp"
#include "supple/potential/unposed_elastic.hpp"
#include "supple/subspace/concept.hpp"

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
 public:
  using Scalar = typename S::Scalar;
  static constexpr int dim = S::dim;
  using SubspaceType = S;
  using ElasticityType = E;
  using IntegratorType = I;
  using ColliderType = C;
  using CorrectionType = R;

  using Strain = std::conditional_t<PosedSubspace<S>, UnposedElastic<S, E>, Elastic<S, E>>;
  template <class... More>
  using EnergyWith =
      TotalEnergy<S, decltype(detail::solver_of<I>()), C, R, Strain, Gravity<S>, Loads<Scalar, dim>, More...>;
  using Own = std::conditional_t<NodalSubspace<S>, SelfContact<Scalar, dim>, Joints<S>>;  ///< To a kind of subspace.
  using Energy = std::conditional_t<NodalSubspace<S> || JointedSubspace<S>, EnergyWith<Own>, EnergyWith<>>;

  explicit Simulator(const S& subspace, std::vector<C> colliders = {}, R correction = R(),
                     const ContactOptions& contact = {}, const E& elasticity = E())
      : energy_(make_energy(subspace, std::move(correction), contact, elasticity)),
        contact_(contact),
        motion_(Motion<Scalar>::at_rest(subspace.size())),
        surface_(subspace.body().boundary().mesh),
        displacements_(Points<Scalar, dim>::Zero(subspace.body().vertex_count(), dim)) {
    for (C& collider : colliders) {
      energy_.colliders().add(std::move(collider), {});
    }
    if constexpr (PosedSubspace<S>) {
      teleport(rest_posture(subspace.rig()));
    } else {
      show();
    }
  }

  // Stepping.

  /// Advances by `seconds`. If it throws, the body is as it was.
  SolveReport step(Scalar seconds) { return step(seconds, integrator_); }

  /// The same with another integrator, for this step only. The linear solver stays that of I.
  template <Integrator Other>
  SolveReport step(Scalar seconds, Other& integrator) {
    detail::require_positive(seconds, "the time step");
    energy_.colliders().adopt_poses(motion_.state);
    try {
      const SolveReport report = integrator.step(energy_, motion_, seconds);
      energy_.accept();
      update_surface();
      return report;
    } catch (const Error& error) {
      revisit();
      detail::fail("the step failed, and the state is unchanged: ", error.what());
    }
  }

  /// Goes to the nearest equilibrium. Bring a collider in by small moves, or it may end up inside the body.
  SolveReport settle(const QuasistaticOptions& options = {}) {
    Quasistatic<Scalar> statics(options);
    return step(1, statics);
  }

  // The result.

  /// The deformed surface, whose vertex i is `body().boundary().vertices[i]`. Steps write it in place.
  [[nodiscard]] const SurfaceMesh<Scalar, dim>& surface() const { return surface_; }
  [[nodiscard]] Points<Scalar, dim> normals() const {
    return vertex_normals(surface_);
  }  ///< Of the surface's vertices.

  /// Every vertex, inner ones too. A step does not need them all, so they are worked out here.
  [[nodiscard]] Points<Scalar, dim> positions() const {
    Points<Scalar, dim> result;
    write_positions(result);
    return result;
  }

  /// The same, in the caller's own array.
  void write_positions(Points<Scalar, dim>& result) const {
    result.setZero(body().vertex_count(), dim);
    energy_.displacements(vertices_, result);
    result += body().rest();
    for (Index i = 0; const int vertex : body().boundary().vertices) {
      detail::set_point(result, vertex, detail::point(surface_.vertices, i++));
    }
  }

  [[nodiscard]] std::vector<Matrix<Scalar, dim>> strains() const { return strain_field(body(), strained()); }
  [[nodiscard]] std::vector<Matrix<Scalar, dim>> stresses() const {
    return stress_field(body(), elasticity(), strained());
  }

  /// The vertices that colliders press on, with the normal forces.
  [[nodiscard]] std::span<const Touch<Scalar, dim>> touches() const { return energy_.touches().list; }

  /// What the body exerts on a collider, in the world's frame, with the torque about the collider's origin.
  [[nodiscard]] Wrench<Scalar, dim> wrench(Index number) const {
    return energy_.wrench(number, detail::at(colliders(), energy_.colliders().checked(number)).pose().translation());
  }

  [[nodiscard]] Vector<Scalar, dim> force(Index number) const { return wrench(number).force; }

  // Colliders.

  [[nodiscard]] C& collider(Index number) {
    return detail::at(energy_.colliders().all(), energy_.colliders().checked(number));
  }
  [[nodiscard]] std::span<const C> colliders() const { return energy_.colliders().all(); }

  /// Returns its number. It acts from the next step on.
  Index add_collider(C collider, const ColliderOptions<Scalar, dim>& options = {}) {
    const Pose<Scalar, dim> pose = collider.pose();
    energy_.colliders().add(std::move(collider), options);
    if (options.body) {
      resize_motion(motion_.state.size(), Frame::coordinates);
      rigid().set_pose(pose, rigid().count() - 1, motion_.state);
    }
    return std::ssize(colliders()) - 1;
  }

  /// Later colliders move down by one.
  void remove_collider(Index number) {
    energy_.colliders().adopt_poses(motion_.state);
    if (const Index k = rigid().find(number); k < rigid().count()) {
      resize_motion(rigid().place(k), -Frame::coordinates);
    }
    energy_.colliders().remove(number);
    friction().remove_collider(static_cast<int>(number));
    energy_.for_contact_part([&](auto& part) { part.remove_collider(static_cast<int>(number)); });
    show();
  }

  void set_friction(Index number, double coefficient) { energy_.colliders().set_friction(number, coefficient); }

  /// Of a simulated collider.
  [[nodiscard]] Twist<Scalar, dim> velocity(Index number) const {
    const Index k = simulated(number);
    return rigid().frame(motion_.state, k).twist(motion_.velocity.data() + rigid().place(k));
  }

  void set_velocity(Index number, const Twist<Scalar, dim>& twist) {
    const Index k = simulated(number);
    detail::require(twist.linear.allFinite() && twist.angular.allFinite(), "the velocity is not finite");
    energy_.colliders().adopt_poses(motion_.state);
    rigid().frame(motion_.state, k).store_twist(twist, &motion_.velocity(rigid().place(k)));
    motion_.last_seconds = 0;
  }

  // Other loads.

  /// In m/s^2.
  void set_gravity(const Vector<Scalar, dim>& acceleration) {
    energy_.template potential<Gravity<S>>().set(acceleration);
    energy_.colliders().rigid().set_gravity(acceleration);
  }

  /// Forces and springs on single vertices.
  [[nodiscard]] Loads<Scalar, dim>& loads() { return energy_.template potential<Loads<Scalar, dim>>(); }

  /// The next step takes a group of pinned vertices to `pose` times their rest positions.
  void move_pins(const Pose<Scalar, dim>& pose, Index group = 0) {
    detail::require(group >= 0 && group < std::ssize(energy_.pins()), "there is no group of pins ", group);
    detail::require_rigid(pose);
    detail::at(energy_.pins(), group) = pose;
  }

  void set_self_contact(bool on)
    requires NodalSubspace<S>
  {
    energy_.template potential<SelfContact<Scalar, dim>>().enable(on);
  }

  // The skeleton.

  /// The next step takes the bones there, or if they are simulated, pulls them towards it.
  void move_to(const Posture& posture)
    requires PosedSubspace<S>
  {
    subspace().skin_map().pose_of(posture, energy_.poses().next);
  }

  /// Puts the body there at once, still and unstrained.
  void teleport(const Posture& posture)
    requires PosedSubspace<S>
  {
    move_to(posture);
    energy_.poses().last = energy_.poses().next;
    subspace().rest_in(energy_.poses().next, gradient_);
    motion_.state.head(subspace().size()) = gradient_;
    motion_.velocity.head(subspace().size()).setZero();
    motion_.last_seconds = 0;
    show();
  }

  void set_joints(const JointOptions& options)
    requires JointedSubspace<S>
  {
    energy_.template potential<Joints<S>>().set(options);
  }

  // The state.

  /// The subspace's coordinates, followed by those of the simulated colliders.
  [[nodiscard]] const Motion<Scalar>& motion() const { return motion_; }

  /// Also shows that state against the colliders where they are now, without solving anything.
  void set_motion(const Motion<Scalar>& motion) {
    check(motion);
    motion_ = motion;
    show();
  }

  /// All that stepping changes, with the poses of the pins and colliders. `write_safetensors` puts it in a file.
  [[nodiscard]] Archive save_state() const {
    Archive archive;
    Motion<Scalar> motion = motion_;
    energy_.colliders().adopt_poses(motion.state);
    detail::put_motion(archive, motion);
    std::vector<Pose<Scalar, dim>> poses;
    for (const C& collider : colliders()) {
      poses.push_back(collider.pose());
    }
    detail::put_poses<Scalar, dim>(archive, "colliders", poses);
    detail::put_poses<Scalar, dim>(archive, "pin groups", energy_.pins());
    energy_.poses().save(archive);
    energy_.template potential<Friction<Scalar, dim>>().save(archive);
    energy_.for_contact_part([&](const auto& part) { part.save_state(archive); });
    return archive;
  }

  /// The simulator must have the same subspace and colliders. If it throws, nothing has changed.
  void restore_state(const Archive& archive) {
    const Motion<Scalar> motion = detail::get_motion<Scalar>(archive);
    const auto poses = detail::get_poses<Scalar, dim>(archive, "colliders", std::ssize(colliders()));
    const auto pins = detail::get_poses<Scalar, dim>(archive, "pin groups", std::ssize(energy_.pins()));
    const auto track = energy_.poses().restored(archive);
    check(motion);
    Friction<Scalar, dim> grips = friction();
    grips.restore(archive, std::ssize(poses));
    const auto restore_dent = [&](auto& part) { part.restore_state(archive, std::ssize(poses)); };
    energy_.for_contact_part(restore_dent);
    friction() = std::move(grips);
    for (Index k = 0; k < std::ssize(poses); ++k) {
      collider(k).move_to(detail::at(poses, k));
    }
    std::ranges::copy(pins, energy_.pins().begin());
    energy_.poses() = track;
    set_motion(motion);
    // Showing the state has settled the dent a little further, and a replay must start from the one that was saved.
    energy_.for_contact_part(restore_dent);
  }

  // The policies.

  [[nodiscard]] const Body<Scalar, dim>& body() const { return subspace().body(); }
  [[nodiscard]] const S& subspace() const { return energy_.subspace(); }
  [[nodiscard]] const E& elasticity() const { return energy_.template potential<Strain>().material(); }
  [[nodiscard]] const R& correction() const { return energy_.correction(); }
  [[nodiscard]] const ContactOptions& contact() const { return contact_; }
  [[nodiscard]] I& integrator() { return integrator_; }

  /// A copy of the energy that the last step minimised, for those who bring their own solver or check its gradient.
  [[nodiscard]] Energy energy() const { return energy_; }

 private:
  using Frame = detail::RigidFrame<Scalar, dim>;

  [[nodiscard]] static Energy make_energy(const S& subspace, R correction, const ContactOptions& contact,
                                          const E& elasticity) {
    const Cubature<Scalar> rule = detail::cubature_of(subspace, correction);
    const auto with = [&](auto... more) {
      return Energy(subspace, std::move(correction), contact, {subspace, elasticity, rule}, Gravity<S>(subspace),
                    Loads<Scalar, dim>(subspace.body()), std::move(more)...);
    };
    if constexpr (NodalSubspace<S>) {
      return with(SelfContact<Scalar, dim>(subspace.body(), contact));
    } else if constexpr (JointedSubspace<S>) {
      return with(Joints<S>(subspace));
    } else {
      return with();
    }
  }

  [[nodiscard]] const detail::RigidColliders<Scalar, dim>& rigid() const { return energy_.colliders().rigid(); }
  [[nodiscard]] Friction<Scalar, dim>& friction() { return energy_.template potential<Friction<Scalar, dim>>(); }

  [[nodiscard]] Index simulated(Index number) const {
    const Index k = rigid().find(energy_.colliders().checked(number));
    detail::require(k < rigid().count(), "collider ", number, " is not simulated: it was given no mass");
    return k;
  }

  void check(const Motion<Scalar>& motion) const {
    detail::check_motion(motion, motion_.state.size());
    for (Index k = 0; k < rigid().count(); ++k) {
      detail::require_rigid(rigid().pose(motion.state, k));
    }
  }

  void resize_motion(Index place, Index more) {
    detail::resize_motion(motion_, place, more);
    energy_.set_inertia(motion_.state, 0);
  }

  /// The positions that strain is measured on.
  [[nodiscard]] Points<Scalar, dim> strained() const {
    if constexpr (PosedSubspace<S>) {
      return detail::unposed_positions(subspace(), motion_.state, positions());
    } else {
      return positions();
    }
  }

  /// Evaluates the present state, without contact if that is not finite. Returns whether it was.
  bool revisit() {
    const bool finite = std::isfinite(energy_.evaluate(motion_.state, gradient_));
    if (!finite) {
      energy_.forget_contact();
    }
    return finite;
  }

  void show() {
    const bool finite = revisit();
    update_surface();
    detail::require(finite, "the energy is not finite at this state");
    energy_.for_contact_part([](auto& part) { part.remember(); });
  }

  void update_surface() {
    const Boundary<Scalar, dim>& boundary = body().boundary();
    energy_.finish();
    energy_.displacements(boundary.vertices, displacements_);
    for (Index i = 0; const int vertex : boundary.vertices) {
      detail::set_point(surface_.vertices, i++,
                        detail::point(body().rest(), vertex) + detail::point(displacements_, vertex));
    }
    energy_.display(surface_);
  }

  Energy energy_;
  I integrator_;
  ContactOptions contact_;
  Motion<Scalar> motion_;
  SurfaceMesh<Scalar, dim> surface_;
  Indices vertices_ = all_vertices(body());
  Points<Scalar, dim> displacements_;
  Vector<Scalar> gradient_;
};

}  // namespace supple
