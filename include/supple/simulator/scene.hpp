#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <utility>

#include "supple/body/fingerprint.hpp"
#include "supple/integrator/backward_euler.hpp"
#include "supple/integrator/bdf2.hpp"
#include "supple/integrator/quasistatic.hpp"
#include "supple/potential/rounded_mechanics.hpp"
#include "supple/potential/total_energy.hpp"
#include "supple/simulator/knots.hpp"
#include "supple/simulator/loose_body.hpp"
#include "supple/simulator/readings.hpp"
#include "supple/simulator/saved_state.hpp"

namespace supple::detail {

/// What a `Simulator` steps: an energy, a motion, and the surface and the forces that they show. It keeps them in
/// agreement. The motion is kept in double, and shown in the subspace's scalar.
template <Real T, int Dim>
class Scene {
  using Precise = TotalEnergy<T, Dim>;

 public:
  using Energy = RoundedMechanics<T, Precise>;

  /// It shows nothing until it is given a state, by `show_rest` or `teleport`.
  Scene(Policies<T, Dim> policies, const ContactOptions& contact)
      : energy_(std::move(policies), contact),
        motion_(Motion<double>::at_rest(energy_.space().size())),
        surface_(body().boundary().mesh),
        fingerprint_(fingerprint(body())),
        vertices_(all_vertices(body())),
        displacements_(Points<T, Dim>::Zero(body().vertex_count(), Dim)) {}

  Scene(const Scene& other) = default;
  Scene(Scene&& other) noexcept = default;
  Scene& operator=(const Scene& other) = default;
  Scene& operator=(Scene&& other) noexcept = default;
  ~Scene() = default;

  void show_rest() { show_or_refuse(motion_); }

  [[nodiscard]] Energy& energy() { return energy_; }
  [[nodiscard]] const Energy& energy() const { return energy_; }
  [[nodiscard]] const Motion<T>& motion() const { return shown_; }
  [[nodiscard]] const SurfaceMesh<T, Dim>& surface() const { return surface_; }
  [[nodiscard]] const Readings<T, Dim>& readings() const { return readings_; }

  template <Integrator I>
  SolveReport step(I& integrator, T seconds) {
    if constexpr (requires {
                    requires I::steps_in_double;
                    integrator.step(precise(), motion_, 1.0);
                  }) {
      return step_in_double(integrator, seconds);
    } else {
      return step_rounded([&](Motion<T>& motion) { return integrator.step(energy_, motion, seconds); }, seconds);
    }
  }

  // The usual integrators. These are no templates, so that the compiled library holds their solves.
  SolveReport step(BackwardEuler<T>& integrator, T seconds) { return step_in_double(integrator, seconds); }
  SolveReport step(Bdf2<T>& integrator, T seconds) { return step_in_double(integrator, seconds); }
  SolveReport step(Quasistatic<T>& integrator, T seconds) { return step_in_double(integrator, seconds); }

  /// A copy of the energy, with its frames fixed to the world.
  [[nodiscard]] Energy fixed_energy() const {
    Energy copy = energy_;
    copy.set_floating(false);
    return copy;
  }

  void write_positions(Points<T, Dim>& result) const {
    result.setZero(body().vertex_count(), Dim);
    energy_.displacements(vertices_, result);
    to_world(vertices_, result, result);
    for (Index i = 0; const int vertex : body().boundary().vertices) {
      set_point(result, vertex, point(surface_.vertices, i++));
    }
  }

  [[nodiscard]] Wrench<T, Dim> wrench(Index number) const {
    const Colliders<T, Dim>& colliders = energy_.colliders();
    return readings_.wrench(number, colliders.list().pose(colliders.checked(number)).translation());
  }

  [[nodiscard]] Wrench<T, Dim> reaction(Index group) const {
    return readings_.reaction(energy_.subspace(), checked_group(group), energy_.space().piece_of_group(group));
  }

  /// `append` puts a collider at the end of the list.
  Index add_collider(const ColliderOptions<T, Dim>& options, FunctionRef<void()> append) {
    Colliders<T, Dim>& colliders = energy_.colliders();
    const Index number = colliders.count();
    colliders.add(options, append);
    if (options.body) {
      resize_motion(motion_, motion_.state.size(), Frame::coordinates);
      rigid().set_pose(RigidMotion<Dim>::of(colliders.list().pose(number)), rigid().count() - 1, motion_.state);
      colliders.list().move_to(number, rigid().pose(motion_.state, rigid().count() - 1).template pose<T>());
      precise().set_inertia(motion_.state, 0);
      convert(motion_, shown_);
    }
    return number;
  }

  void remove_collider(Index number) {
    energy_.colliders().adopt_poses(motion_.state);
    if (const Index k = rigid().find(energy_.colliders().checked(number)); k < rigid().count()) {
      resize_motion(motion_, rigid().place(k), -Frame::coordinates);
    }
    energy_.colliders().remove(number);
    energy_.friction().remove_collider(static_cast<int>(number));
    energy_.multipliers().remove_collider(static_cast<int>(number));
    energy_.correction().remove_collider(static_cast<int>(number));
    show_or_refuse(motion_);
  }

  [[nodiscard]] Twist<T, Dim> velocity(Index number) const {
    const Index k = simulated(number);
    const auto twist = rigid().frame(motion_.state, k).twist(motion_.velocity.data() + rigid().place(k));
    return {twist.linear.template cast<T>(), twist.angular.template cast<T>()};
  }

  void set_velocity(Index number, const Twist<T, Dim>& twist) {
    const Index k = simulated(number);
    const Twist<double, Dim> given = checked(twist);
    energy_.colliders().adopt_poses(motion_.state);
    rigid().frame(motion_.state, k).store_twist(given, &motion_.velocity(rigid().place(k)));
    restart();
  }

  void set_velocity(const Twist<T, Dim>& twist) {
    require_loose(energy_.space());
    const Twist<double, Dim> given = checked(twist);
    const auto turn = spin<Dim>(to_tensor<double>(given.angular));
    const auto shift = to_tensor<double>(given.linear) - turn * centre_of_mass(energy_.space(), motion_.state);
    motion_.velocity.head(energy_.space().size()) = whole_field(energy_.space(), {turn, shift}, motion_.state);
    restart();
  }

  void place(const Pose<T, Dim>& pose) {
    require_loose(energy_.space());
    require_rigid(pose);
    const auto placed = RigidMotion<Dim>::of(pose);
    const Index size = energy_.space().size();
    Motion<double> motion{motion_.state, motion_.velocity};
    energy_.colliders().adopt_poses(motion.state);
    motion.state.head(size) = whole_field(
        energy_.space(), {placed.rotation - Tensor<double, Dim>::identity(), placed.shift}, Vector<double>::Zero(size));
    motion.velocity.head(size).setZero();
    all_or_nothing([&] {
      energy_.friction().release();
      energy_.multipliers().release();
      energy_.colliders().last_poses().clear();
      energy_.correction().forget_contact();
      energy_.correction().remember();
      show_or_refuse(motion);
    });
  }

  [[nodiscard]] Bulk<Dim> bulk() const { return bulk_of(energy_.space(), motion_.state, motion_.velocity); }

  void move_pins(const Pose<T, Dim>& pose, Index group) {
    require_rigid(pose);
    at(energy_.space().pins(), checked_group(group)) = pose;
  }

  /// Puts a posed subspace in the pose that it has been asked for, where q is its unstrained state.
  void teleport(const Vector<T>& q) {
    energy_.poses().last = energy_.poses().next;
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
    energy_.correction().remember();
  }

  [[nodiscard]] Archive save_state() const {
    Archive archive = state_format.begin();
    archive.notes["body"] = fingerprint_;
    put_state(archive, energy_, motion_);
    return archive;
  }

  void restore_state(const Archive& archive) {
    state_format.check(archive);
    require(!archive.notes.contains("body") || archive.note("body") == fingerprint_,
            "the state is of another body: its mesh, pins or material differ");
    all_or_nothing([&] { show_or_refuse(take_state(archive, energy_)); });
  }

 private:
  using Frame = RigidFrame<double, Dim>;

  template <Integrator I>
  SolveReport step_in_double(I& integrator, T seconds) {
    return step_precisely([&](Motion<double>& motion) { return integrator.step(precise(), motion, seconds); }, seconds);
  }

  SolveReport step_precisely(FunctionRef<SolveReport(Motion<double>&)> advance, T seconds) {
    return take_step(seconds, [&] {
      energy_.set_floating(true);
      const std::optional<SolveReport> untied = untier_.step(precise(), advance, motion_, readings_.energies());
      return untied ? *untied : advance(motion_);
    });
  }

  SolveReport step_rounded(FunctionRef<SolveReport(Motion<T>&)> advance, T seconds) {
    return take_step(seconds, [&] {
      energy_.set_floating(false);
      convert(motion_, shown_);
      const SolveReport report = advance(shown_);
      check_motion(shown_, motion_.state.size());
      convert(shown_, motion_);
      return report;
    });
  }

  SolveReport take_step(T seconds, FunctionRef<SolveReport()> solve) {
    require_positive(seconds, "the time step");
    require(seconds >= shortest_step(), "the time step of ", seconds, " s is too short: in less than ", shortest_step(),
            " s this body moves by less than rounding");
    energy_.colliders().adopt_poses(motion_.state);
    // Only a step that renews the multipliers may use them.
    energy_.multipliers().stop();
    SolveReport report;
    try {
      report = solve();
    } catch (const Error& error) {
      recover();
      fail("the step failed, and the state is unchanged: ", error.what());
    }
    energy_.accept();
    publish();
    return report;
  }

  [[nodiscard]] Precise& precise() { return energy_; }
  [[nodiscard]] const Body<T, Dim>& body() const { return energy_.body(); }
  [[nodiscard]] const RigidColliders<Dim>& rigid() const { return energy_.colliders().rigid(); }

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

  [[nodiscard]] static Twist<double, Dim> checked(const Twist<T, Dim>& twist) {
    require(std::isfinite(twist.linear.squaredNorm() + twist.angular.squaredNorm()), "the velocity is not finite");
    return {twist.linear.template cast<double>(), twist.angular.template cast<double>()};
  }

  /// Writes the place of the i-th of the vertices to row i.
  [[gnu::flatten]] void to_world(const Indices& vertices, const Points<T, Dim>& displacements,
                                 Points<T, Dim>& places) const {
    const Frames<Dim>& frames = energy_.frames();
    const bool still =
        frames.carried.is_identity() && std::ranges::all_of(frames.to_world, &RigidMotion<Dim>::is_identity);
    for (Index i = 0; const int vertex : vertices) {
      const Vector<T, Dim> rest = point(body().rest(), vertex);
      const Vector<T, Dim> moved = point(displacements, vertex);
      set_point(places, i++,
                still ? Vector<T, Dim>(rest + moved) : rounded<T>(frames.world(vertex) * frames.place(rest, moved)));
    }
  }

  /// After a change of velocity, which the last step says nothing of.
  void restart() {
    motion_.last_seconds = 0;
    convert(motion_, shown_);
    readings_.set_kinetic_energy(precise().kinetic_energy(motion_.velocity));
  }

  /// If `change` throws, puts back all that a saved state holds.
  void all_or_nothing(FunctionRef<void()> change) {
    const Archive before = save_state();
    try {
      change();
    } catch (const Error&) {
      motion_ = take_state(before, energy_);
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
      require(energy_.strain_energy() < absurd_strain * body().material().young * std::pow(body().size(), Dim),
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
    const Boundary<T, Dim>& boundary = body().boundary();
    energy_.finish();
    energy_.displacements(boundary.vertices, displacements_);
    to_world(boundary.vertices, displacements_, surface_.vertices);
    energy_.correction().display(q_ = shown_.state.head(energy_.space().size()), energy_.colliders().list(), surface_);
  }

  /// A strain energy, over Young's modulus and the volume, that no deformation of a solid comes near.
  static constexpr double absurd_strain = 1e12;

  Energy energy_;
  Motion<double> motion_;
  Motion<T> shown_;
  SurfaceMesh<T, Dim> surface_;
  Readings<T, Dim> readings_;
  std::string fingerprint_;
  Indices vertices_;

  // Scratch.
  Points<T, Dim> displacements_;
  Untier<T, Dim> untier_;
  Vector<double> gradient_;
  Vector<T> q_;
};

}  // namespace supple::detail
