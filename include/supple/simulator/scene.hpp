#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "supple/body/fingerprint.hpp"
#include "supple/correction/sum.hpp"
#include "supple/potential/elastic.hpp"
#include "supple/potential/rounded_mechanics.hpp"
#include "supple/potential/total_energy.hpp"
#include "supple/potential/unposed_elastic.hpp"
#include "supple/simulator/knots.hpp"
#include "supple/simulator/loose_body.hpp"
#include "supple/simulator/readings.hpp"
#include "supple/simulator/saved_state.hpp"

namespace supple::detail {

/// What a `Simulator` steps: an energy, a motion, and the surface and the forces that they show. It keeps them in
/// agreement. The motion is kept in double, and shown in the subspace's scalar.
template <Subspace S, Elasticity E, LinearSolver L, Collider C, Correction R>
class Scene {
  using T = typename S::Scalar;
  static constexpr int dim = S::dim;

  using Strain = std::conditional_t<PosedSubspace<S>, UnposedElastic<S, E>, Elastic<S, E>>;
  template <class... More>
  using EnergyWith = TotalEnergy<S, L, C, R, Strain, Loads<T, dim>, More...>;
  using Own = std::conditional_t<NodalSubspace<S>, SelfContact<T, dim>, Joints<S>>;  ///< To a kind of subspace.
  using Precise = std::conditional_t<NodalSubspace<S> || JointedSubspace<S>, EnergyWith<Own>, EnergyWith<>>;

 public:
  using Energy = RoundedMechanics<T, Precise>;

  Scene(const S& subspace, std::vector<C> colliders, R correction, const ContactOptions& contact, const E& elasticity)
      : energy_(make_energy(subspace, std::move(correction), contact, elasticity)),
        motion_(Motion<double>::at_rest(subspace.size())),
        surface_(subspace.body().boundary().mesh),
        displacements_(Points<T, dim>::Zero(subspace.body().vertex_count(), dim)) {
    for (C& collider : colliders) {
      energy_.colliders().add(std::move(collider), {});
    }
    if constexpr (PosedSubspace<S>) {
      teleport(rest_posture(subspace.rig()));
    } else {
      show_or_refuse(motion_);
    }
  }

  [[nodiscard]] Energy& energy() { return energy_; }
  [[nodiscard]] const Energy& energy() const { return energy_; }
  [[nodiscard]] const Motion<T>& motion() const { return shown_; }
  [[nodiscard]] const SurfaceMesh<T, dim>& surface() const { return surface_; }
  [[nodiscard]] const Readings<T, dim>& readings() const { return readings_; }
  [[nodiscard]] const E& elasticity() const { return energy_.template potential<Strain>().material(); }

  template <class P>
  [[nodiscard]] P& potential() {
    return energy_.template potential<P>();
  }

  template <Integrator I>
  SolveReport step(I& integrator, T seconds) {
    require_positive(seconds, "the time step");
    require(seconds >= shortest_step(), "the time step of ", seconds, " s is too short: in less than ", shortest_step(),
            " s this body moves by less than rounding");
    energy_.colliders().adopt_poses(motion_.state);
    // Only a step that renews the multipliers may use them.
    energy_.multipliers().stop();
    SolveReport report;
    try {
      if constexpr (requires {
                      requires I::steps_in_double;
                      integrator.step(precise(), motion_, 1.0);
                    }) {
        energy_.set_floating(true);
        const std::optional<SolveReport> untied =
            untier_.step(precise(), integrator, motion_, seconds, readings_.energies());
        report = untied ? *untied : integrator.step(precise(), motion_, seconds);
      } else {
        energy_.set_floating(false);
        convert(motion_, shown_);
        report = integrator.step(energy_, shown_, seconds);
        check_motion(shown_, motion_.state.size());
        convert(shown_, motion_);
      }
    } catch (const Error& error) {
      recover();
      fail("the step failed, and the state is unchanged: ", error.what());
    }
    energy_.accept();
    publish();
    return report;
  }

  void write_positions(Points<T, dim>& result) const {
    result.setZero(body().vertex_count(), dim);
    energy_.displacements(vertices_, result);
    to_world(vertices_, result, result);
    for (Index i = 0; const int vertex : body().boundary().vertices) {
      set_point(result, vertex, point(surface_.vertices, i++));
    }
  }

  /// The positions that strain is measured on.
  [[nodiscard]] Points<T, dim> strained() const {
    Points<T, dim> positions;
    write_positions(positions);
    if constexpr (PosedSubspace<S>) {
      return unposed_positions(energy_.subspace(), shown_.state, positions);
    } else {
      return positions;
    }
  }

  [[nodiscard]] C& collider(Index number) { return at(energy_.colliders().all(), energy_.colliders().checked(number)); }

  [[nodiscard]] Wrench<T, dim> wrench(Index number) const {
    const C& collider = at(energy_.colliders().all(), energy_.colliders().checked(number));
    return readings_.wrench(number, collider.pose().translation());
  }

  [[nodiscard]] Wrench<T, dim> reaction(Index group) const {
    return readings_.reaction(energy_.subspace(), checked_group(group), energy_.space().piece_of_group(group));
  }

  Index add_collider(C collider, const ColliderOptions<T, dim>& options) {
    const auto pose = RigidMotion<dim>::of(collider.pose());
    energy_.colliders().add(std::move(collider), options);
    if (options.body) {
      resize_motion(motion_, motion_.state.size(), Frame::coordinates);
      rigid().set_pose(pose, rigid().count() - 1, motion_.state);
      this->collider(collider_count() - 1).move_to(rigid().pose(motion_.state, rigid().count() - 1).template pose<T>());
      precise().set_inertia(motion_.state, 0);
      convert(motion_, shown_);
    }
    return collider_count() - 1;
  }

  void remove_collider(Index number) {
    energy_.colliders().adopt_poses(motion_.state);
    if (const Index k = rigid().find(energy_.colliders().checked(number)); k < rigid().count()) {
      resize_motion(motion_, rigid().place(k), -Frame::coordinates);
    }
    energy_.colliders().remove(number);
    energy_.friction().remove_collider(static_cast<int>(number));
    energy_.multipliers().remove_collider(static_cast<int>(number));
    energy_.for_contact_part([&](auto& part) { part.remove_collider(static_cast<int>(number)); });
    show_or_refuse(motion_);
  }

  [[nodiscard]] Twist<T, dim> velocity(Index number) const {
    const Index k = simulated(number);
    const auto twist = rigid().frame(motion_.state, k).twist(motion_.velocity.data() + rigid().place(k));
    return {twist.linear.template cast<T>(), twist.angular.template cast<T>()};
  }

  void set_velocity(Index number, const Twist<T, dim>& twist) {
    const Index k = simulated(number);
    const Twist<double, dim> given = checked(twist);
    energy_.colliders().adopt_poses(motion_.state);
    rigid().frame(motion_.state, k).store_twist(given, &motion_.velocity(rigid().place(k)));
    restart();
  }

  void set_velocity(const Twist<T, dim>& twist) {
    require_loose(energy_.space());
    const Twist<double, dim> given = checked(twist);
    const auto turn = spin<dim>(to_tensor<double>(given.angular));
    const auto shift = to_tensor<double>(given.linear) - turn * centre_of_mass(energy_.space(), motion_.state);
    motion_.velocity.head(energy_.space().size()) = whole_field(energy_.space(), {turn, shift}, motion_.state);
    restart();
  }

  void place(const Pose<T, dim>& pose) {
    require_loose(energy_.space());
    require_rigid(pose);
    const auto placed = RigidMotion<dim>::of(pose);
    const Index size = energy_.space().size();
    Motion<double> motion{motion_.state, motion_.velocity};
    energy_.colliders().adopt_poses(motion.state);
    motion.state.head(size) = whole_field(
        energy_.space(), {placed.rotation - Tensor<double, dim>::identity(), placed.shift}, Vector<double>::Zero(size));
    motion.velocity.head(size).setZero();
    all_or_nothing([&] {
      energy_.friction().release();
      energy_.multipliers().release();
      energy_.colliders().last_poses().clear();
      energy_.for_contact_part([](auto& part) {
        part.forget_contact();
        part.remember();
      });
      show_or_refuse(motion);
    });
  }

  [[nodiscard]] Bulk<dim> bulk() const { return bulk_of(energy_.space(), motion_.state, motion_.velocity); }

  void move_pins(const Pose<T, dim>& pose, Index group) {
    require_rigid(pose);
    at(energy_.space().pins(), checked_group(group)) = pose;
  }

  void move_to(const Posture& posture) { energy_.subspace().skin_map().pose_of(posture, energy_.poses().next); }

  void teleport(const Posture& posture) {
    move_to(posture);
    energy_.poses().last = energy_.poses().next;
    Vector<T> q;
    energy_.subspace().rest_in(energy_.poses().next, q);
    Motion<double> motion{motion_.state, motion_.velocity};
    motion.state.head(q.size()) = q.template cast<double>();
    motion.velocity.head(q.size()).setZero();
    show_or_refuse(motion);
  }

  /// A state or a velocity that is as `motion()` shows it keeps the digits that were not shown.
  void set_motion(const Motion<T>& given) {
    check_motion(given, motion_.state.size());
    Motion<double> motion;
    convert(given, motion);
    motion.state = given.state == shown_.state ? motion_.state : motion.state;
    motion.velocity = given.velocity == shown_.velocity ? motion_.velocity : motion.velocity;
    show_or_refuse(motion);
    // A series of motions gives a dent its history, as steps do. A new collider, which may lie within the body, gets
    // none.
    energy_.for_contact_part([](auto& part) { part.remember(); });
  }

  [[nodiscard]] Archive save_state() const {
    Archive archive = state_format.begin();
    archive.notes["body"] = fingerprint_;
    put_state<T>(archive, energy_, motion_);
    return archive;
  }

  void restore_state(const Archive& archive) {
    state_format.check(archive);
    require(!archive.notes.contains("body") || archive.note("body") == fingerprint_,
            "the state is of another body: its mesh, pins or material differ");
    all_or_nothing([&] { show_or_refuse(take_state<T>(archive, energy_)); });
  }

 private:
  using Frame = RigidFrame<double, dim>;

  [[nodiscard]] static Energy make_energy(const S& subspace, R correction, const ContactOptions& contact,
                                          const E& elasticity) {
    const Cubature<T> rule = cubature_of(subspace, correction);
    const auto with = [&](auto... more) {
      return Energy(subspace, std::move(correction), contact, rule, {subspace, elasticity, rule},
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

  [[nodiscard]] Precise& precise() { return energy_; }
  [[nodiscard]] const Body<T, dim>& body() const { return energy_.subspace().body(); }
  [[nodiscard]] const RigidColliders<dim>& rigid() const { return energy_.colliders().rigid(); }
  [[nodiscard]] Index collider_count() const { return std::ssize(energy_.colliders().all()); }

  /// A billionth of the time that sound takes to cross the body, in s.
  [[nodiscard]] double shortest_step() const {
    return 1e-9 * body().size() * std::sqrt(double{body().material().density} / body().material().young);
  }

  [[nodiscard]] Index simulated(Index number) const {
    const Index k = rigid().find(energy_.colliders().checked(number));
    require(k < rigid().count(), "collider ", number, " is not simulated: it was given no mass");
    return k;
  }

  [[nodiscard]] Index checked_group(Index group) const {
    require(group >= 0 && group < std::ssize(body().pin_groups()), "there is no group of pins ", group);
    return group;
  }

  [[nodiscard]] static Twist<double, dim> checked(const Twist<T, dim>& twist) {
    require(std::isfinite(twist.linear.squaredNorm() + twist.angular.squaredNorm()), "the velocity is not finite");
    return {twist.linear.template cast<double>(), twist.angular.template cast<double>()};
  }

  /// Writes the place of the i-th of the vertices to row i.
  [[gnu::flatten]] void to_world(const Indices& vertices, const Points<T, dim>& displacements,
                                 Points<T, dim>& places) const {
    const Frames<dim>& frames = energy_.frames();
    const bool still =
        frames.carried.is_identity() && std::ranges::all_of(frames.to_world, &RigidMotion<dim>::is_identity);
    for (Index i = 0; const int vertex : vertices) {
      const Vector<T, dim> rest = point(body().rest(), vertex);
      const Vector<T, dim> moved = point(displacements, vertex);
      set_point(places, i++,
                still ? Vector<T, dim>(rest + moved) : rounded<T>(frames.world(vertex) * frames.place(rest, moved)));
    }
  }

  /// After a change of velocity, which the last step says nothing of.
  void restart() {
    motion_.last_seconds = 0;
    convert(motion_, shown_);
    readings_.set_kinetic_energy(precise().kinetic_energy(motion_.velocity));
  }

  /// If `change` throws, puts back all that a saved state holds.
  template <std::invocable Change>
  void all_or_nothing(const Change& change) {
    const Archive before = save_state();
    try {
      change();
    } catch (const Error&) {
      motion_ = take_state<T>(before, energy_);
      recover();
      throw;
    }
  }

  /// The energy of a state as it stands: without inertia or viscosity.
  double visit(const Vector<double>& state) {
    energy_.set_floating(true);
    precise().set_inertia(state, 0);
    return precise().evaluate(state, gradient_);
  }

  /// Leaves the energy evaluated at the present motion again, without contact if that is not finite.
  void recover() {
    energy_.rewind();
    if (!std::isfinite(visit(motion_.state))) {
      energy_.forget_contact();
    }
    convert(motion_, shown_);
  }

  /// Makes a motion the present one, or throws and changes nothing.
  void show_or_refuse(const Motion<double>& motion) {
    constexpr double most = std::numeric_limits<T>::max();
    check_motion(motion, motion_.state.size());
    require(precise().kinetic_energy(motion.velocity) < most, "the velocity is too large: its energy is not finite");
    for (Index k = 0; k < rigid().count(); ++k) {
      require_rigid(rigid().pose(motion.state, k).template pose<T>());
    }
    const auto poses = energy_.colliders().poses();
    try {
      const double energy = visit(motion.state);
      require(std::abs(energy) < most && gradient_.allFinite(), "the energy is not finite at this state");
      require(energy_.strain_energy() < absurd_strain * body().material().young * std::pow(body().size(), dim),
              "the state tears the body apart: a coordinate is far larger than the others");
    } catch (const Error&) {
      recover();
      energy_.colliders().move_to(poses);
      throw;
    }
    motion_ = motion;
    publish();
  }

  /// Shows the state last evaluated, which is the motion's.
  void publish() {
    convert(motion_, shown_);
    readings_.take(precise(), motion_.velocity);
    const Boundary<T, dim>& boundary = body().boundary();
    energy_.finish();
    energy_.displacements(boundary.vertices, displacements_);
    to_world(boundary.vertices, displacements_, surface_.vertices);
    energy_.display(q_ = shown_.state.head(energy_.space().size()), surface_);
  }

  /// A strain energy, over Young's modulus and the volume, that no deformation of a solid comes near.
  static constexpr double absurd_strain = 1e12;

  Energy energy_;
  Motion<double> motion_;
  Motion<T> shown_;
  SurfaceMesh<T, dim> surface_;
  Readings<T, dim> readings_;
  std::string fingerprint_ = fingerprint(body());
  Indices vertices_ = all_vertices(body());

  // Scratch.
  Points<T, dim> displacements_;
  Untier<S> untier_;
  Vector<double> gradient_;
  Vector<T> q_;
};

}  // namespace supple::detail
