#pragma once

#include <algorithm>
#include <cmath>
#include <type_traits>
#include <utility>
#include <vector>

#include "supple/correction/sum.hpp"
#include "supple/potential/elastic.hpp"
#include "supple/potential/gravity.hpp"
#include "supple/potential/loads.hpp"
#include "supple/potential/self_contact.hpp"
#include "supple/potential/total_energy.hpp"
#include "supple/potential/unposed_elastic.hpp"
#include "supple/simulator/saved_state.hpp"

namespace supple::detail {

/// What a `Simulator` steps: an energy, a motion and the surface that they show. It keeps the three in agreement.
template <Subspace S, Elasticity E, LinearSolver L, Collider C, Correction R>
class Scene {
  using T = typename S::Scalar;
  static constexpr int dim = S::dim;

  template <class... More>
  using EnergyWith = TotalEnergy<S, L, C, R, std::conditional_t<PosedSubspace<S>, UnposedElastic<S, E>, Elastic<S, E>>,
                                 Gravity<S>, Loads<T, dim>, More...>;
  using Own = std::conditional_t<NodalSubspace<S>, SelfContact<T, dim>, Joints<S>>;  ///< To a kind of subspace.

 public:
  using Energy = std::conditional_t<NodalSubspace<S> || JointedSubspace<S>, EnergyWith<Own>, EnergyWith<>>;

  Scene(const S& subspace, std::vector<C> colliders, R correction, const ContactOptions& contact, const E& elasticity)
      : energy_(make_energy(subspace, std::move(correction), contact, elasticity)),
        motion_(Motion<T>::at_rest(subspace.size())),
        surface_(subspace.body().boundary().mesh),
        displacements_(Points<T, dim>::Zero(subspace.body().vertex_count(), dim)) {
    for (C& collider : colliders) {
      energy_.colliders().add(std::move(collider), {});
    }
    if constexpr (PosedSubspace<S>) {
      teleport(rest_posture(subspace.rig()));
    } else {
      show();
    }
  }

  [[nodiscard]] Energy& energy() { return energy_; }
  [[nodiscard]] const Energy& energy() const { return energy_; }
  [[nodiscard]] const Motion<T>& motion() const { return motion_; }
  [[nodiscard]] const SurfaceMesh<T, dim>& surface() const { return surface_; }

  template <class P>
  [[nodiscard]] P& potential() {
    return energy_.template potential<P>();
  }

  [[nodiscard]] const E& elasticity() const {
    using Strain = std::conditional_t<PosedSubspace<S>, UnposedElastic<S, E>, Elastic<S, E>>;
    return energy_.template potential<Strain>().material();
  }

  template <Integrator I>
  SolveReport step(I& integrator, T seconds) {
    require_positive(seconds, "the time step");
    energy_.colliders().adopt_poses(motion_.state);
    SolveReport report;
    try {
      report = integrator.step(energy_, motion_, seconds);
    } catch (const Error& error) {
      revisit();
      fail("the step failed, and the state is unchanged: ", error.what());
    }
    energy_.accept();
    update_surface();
    return report;
  }

  void write_positions(Points<T, dim>& result) const {
    result.setZero(body().vertex_count(), dim);
    energy_.displacements(vertices_, result);
    result += body().rest();
    for (Index i = 0; const int vertex : body().boundary().vertices) {
      set_point(result, vertex, point(surface_.vertices, i++));
    }
  }

  /// The positions that strain is measured on.
  [[nodiscard]] Points<T, dim> strained() const {
    Points<T, dim> positions;
    write_positions(positions);
    if constexpr (PosedSubspace<S>) {
      return unposed_positions(energy_.subspace(), motion_.state, positions);
    } else {
      return positions;
    }
  }

  [[nodiscard]] C& collider(Index number) { return at(energy_.colliders().all(), energy_.colliders().checked(number)); }

  [[nodiscard]] Wrench<T, dim> wrench(Index number) const {
    const C& collider = at(energy_.colliders().all(), energy_.colliders().checked(number));
    return energy_.wrench(number, collider.pose().translation());
  }

  Index add_collider(C collider, const ColliderOptions<T, dim>& options) {
    const Pose<T, dim> pose = collider.pose();
    energy_.colliders().add(std::move(collider), options);
    if (options.body) {
      resize(motion_.state.size(), Frame::coordinates);
      rigid().set_pose(pose, rigid().count() - 1, motion_.state);
    }
    return collider_count() - 1;
  }

  void remove_collider(Index number) {
    energy_.colliders().adopt_poses(motion_.state);
    if (const Index k = rigid().find(number); k < rigid().count()) {
      resize(rigid().place(k), -Frame::coordinates);
    }
    energy_.colliders().remove(number);
    potential<Friction<T, dim>>().remove_collider(static_cast<int>(number));
    energy_.for_contact_part([&](auto& part) { part.remove_collider(static_cast<int>(number)); });
    show();
  }

  [[nodiscard]] Twist<T, dim> velocity(Index number) const {
    const Index k = simulated(number);
    return rigid().frame(motion_.state, k).twist(motion_.velocity.data() + rigid().place(k));
  }

  void set_velocity(Index number, const Twist<T, dim>& twist) {
    const Index k = simulated(number);
    require(twist.linear.allFinite() && twist.angular.allFinite(), "the velocity is not finite");
    energy_.colliders().adopt_poses(motion_.state);
    rigid().frame(motion_.state, k).store_twist(twist, &motion_.velocity(rigid().place(k)));
    motion_.last_seconds = 0;
  }

  void set_gravity(const Vector<T, dim>& acceleration) {
    potential<Gravity<S>>().set(acceleration);
    energy_.colliders().rigid().set_gravity(acceleration);
  }

  void move_pins(const Pose<T, dim>& pose, Index group) {
    require(group >= 0 && group < std::ssize(energy_.pins()), "there is no group of pins ", group);
    require_rigid(pose);
    at(energy_.pins(), group) = pose;
  }

  void move_to(const Posture& posture) { energy_.subspace().skin_map().pose_of(posture, energy_.poses().next); }

  void teleport(const Posture& posture) {
    move_to(posture);
    energy_.poses().last = energy_.poses().next;
    energy_.subspace().rest_in(energy_.poses().next, gradient_);
    motion_.state.head(energy_.subspace().size()) = gradient_;
    motion_.velocity.head(energy_.subspace().size()).setZero();
    motion_.last_seconds = 0;
    show();
  }

  void set_motion(const Motion<T>& motion) {
    check(motion);
    motion_ = motion;
    show();
  }

  [[nodiscard]] Archive save_state() const {
    Archive archive = state_format.begin();
    Motion<T> motion = motion_;
    energy_.colliders().adopt_poses(motion.state);
    put_motion(archive, motion);
    std::vector<Pose<T, dim>> poses;
    for (const C& collider : energy_.colliders().all()) {
      poses.push_back(collider.pose());
    }
    put_poses<T, dim>(archive, "colliders", poses);
    put_poses<T, dim>(archive, "pin groups", energy_.pins());
    energy_.poses().save(archive);
    energy_.template potential<Friction<T, dim>>().save(archive);
    energy_.for_contact_part([&](const auto& part) { part.save_state(archive); });
    return archive;
  }

  void restore_state(const Archive& archive) {
    const Motion<T> motion = get_motion<T>(archive);
    const auto poses = get_poses<T, dim>(archive, "colliders", collider_count());
    const auto pins = get_poses<T, dim>(archive, "pin groups", std::ssize(energy_.pins()));
    const auto track = energy_.poses().restored(archive);
    check(motion);
    Friction<T, dim> grips = potential<Friction<T, dim>>();
    grips.restore(archive, std::ssize(poses));
    const auto restore_dent = [&](auto& part) { part.restore_state(archive, std::ssize(poses)); };
    energy_.for_contact_part(restore_dent);
    potential<Friction<T, dim>>() = std::move(grips);
    for (Index k = 0; k < std::ssize(poses); ++k) {
      collider(k).move_to(at(poses, k));
    }
    std::ranges::copy(pins, energy_.pins().begin());
    energy_.poses() = track;
    set_motion(motion);
    // Showing the state has settled the dent a little further, and a replay must start from the one that was saved.
    energy_.for_contact_part(restore_dent);
  }

 private:
  using Frame = RigidFrame<T, dim>;

  [[nodiscard]] static Energy make_energy(const S& subspace, R correction, const ContactOptions& contact,
                                          const E& elasticity) {
    const Cubature<T> rule = cubature_of(subspace, correction);
    const auto with = [&](auto... more) {
      return Energy(subspace, std::move(correction), contact, {subspace, elasticity, rule}, Gravity<S>(subspace),
                    Loads<T, dim>(subspace.body()), std::move(more)...);
    };
    if constexpr (NodalSubspace<S>) {
      return with(SelfContact<T, dim>(subspace.body(), contact));
    } else if constexpr (JointedSubspace<S>) {
      return with(Joints<S>(subspace));
    } else {
      return with();
    }
  }

  [[nodiscard]] const Body<T, dim>& body() const { return energy_.subspace().body(); }
  [[nodiscard]] const RigidColliders<T, dim>& rigid() const { return energy_.colliders().rigid(); }
  [[nodiscard]] Index collider_count() const { return std::ssize(energy_.colliders().all()); }

  [[nodiscard]] Index simulated(Index number) const {
    const Index k = rigid().find(energy_.colliders().checked(number));
    require(k < rigid().count(), "collider ", number, " is not simulated: it was given no mass");
    return k;
  }

  void check(const Motion<T>& motion) const {
    check_motion(motion, motion_.state.size());
    for (Index k = 0; k < rigid().count(); ++k) {
      require_rigid(rigid().pose(motion.state, k));
    }
  }

  void resize(Index place, Index more) {
    resize_motion(motion_, place, more);
    energy_.set_inertia(motion_.state, 0);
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
    require(finite, "the energy is not finite at this state");
    energy_.for_contact_part([](auto& part) { part.remember(); });
  }

  void update_surface() {
    const Boundary<T, dim>& boundary = body().boundary();
    energy_.finish();
    energy_.displacements(boundary.vertices, displacements_);
    for (Index i = 0; const int vertex : boundary.vertices) {
      set_point(surface_.vertices, i++, point(body().rest(), vertex) + point(displacements_, vertex));
    }
    energy_.display(surface_);
  }

  Energy energy_;
  Motion<T> motion_;
  SurfaceMesh<T, dim> surface_;
  Indices vertices_ = all_vertices(body());
  Points<T, dim> displacements_;
  Vector<T> gradient_;
};

}  // namespace supple::detail
