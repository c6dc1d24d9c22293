#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <utility>

#include "supple/integrator/concept.hpp"
#include "supple/potential/body_energy.hpp"
#include "supple/potential/coupled_hessian.hpp"
#include "supple/potential/imbalance.hpp"
#include "supple/potential/joints.hpp"
#include "supple/potential/loads.hpp"
#include "supple/potential/mass_terms.hpp"
#include "supple/potential/self_contact.hpp"

namespace supple::detail {

/// What an integrator minimises: a `BodyEnergy`, the terms of the body's mass, and those of the simulated colliders.
/// Its state is in double and in the world: the subspace's q, followed by those colliders' coordinates.
template <Subspace S, LinearSolver L, Collider C, Correction R, Potential<S>... Terms>
class TotalEnergy : public BodyEnergy<S, C, R, Terms...> {
  using Base = BodyEnergy<S, C, R, Terms...>;
  using T = typename S::Scalar;

 public:
  using Scalar = double;
  using State = Vector<double>;
  using View = typename FloatingSpace<S>::View;
  static constexpr int dim = S::dim;

  TotalEnergy(const S& subspace, R correction, const ContactOptions& contact, const Cubature<T>& rule, Terms... terms)
      : Base(subspace, std::move(correction), contact, rule, std::move(terms)...),
        space_(subspace),
        mass_(subspace),
        imbalance_(subspace),
        hessian_(subspace) {}

  [[nodiscard]] FloatingSpace<S>& space() { return space_; }
  [[nodiscard]] const FloatingSpace<S>& space() const { return space_; }
  [[nodiscard]] PoseTrack<T>& poses() { return poses_; }  ///< Of a posed subspace.
  [[nodiscard]] const PoseTrack<T>& poses() const { return poses_; }
  [[nodiscard]] double scale() const { return this->subspace().body().size(); }

  /// The residual to aim for by default. A network's dent is itself tens of percent off, and its Hessian a guess.
  [[nodiscard]] static constexpr double usual_residual() {
    return reads_poses<R, S, C> || has_softening_part<R> ? 3e-2 : NewtonOptions().residual;
  }

  // Of the state last evaluated.
  [[nodiscard]] const View& view() const { return view_; }
  [[nodiscard]] const Vector<double>& coordinate_slope() const { return slope_; }  ///< In the frames' axes.
  [[nodiscard]] double strain_energy() const { return strain_energy_; }
  [[nodiscard]] double gravitational_energy() const { return gravitational_energy_; }
  [[nodiscard]] Balance balance() const { return balance_; }

  /// Lets the frames follow the body, as far as its policies allow, or fixes them to the world.
  void set_floating(bool floating) {
    const FrameIndifference allowed = frame_indifference_of<S, C>(std::as_const(*this).correction());
    bool joined = !floating || allowed != FrameIndifference::each_piece;
    if constexpr (NodalSubspace<S>) {
      joined = joined || this->template potential<SelfContact<T, dim>>().enabled();
    }
    space_.configure(floating && allowed != FrameIndifference::none, joined, !corrects_energy);
    this->shape().frames.pieces = space_.layout().vertex_pieces();
  }

  void set_gravity(const Vector<T, dim>& acceleration) {
    require(acceleration.allFinite(), "gravity is not finite");
    mass_.set_gravity(widened(acceleration));
    this->colliders().rigid().set_gravity(widened(acceleration));
  }

  /// Unless `begin_step` follows, there is no viscosity, and friction has the limits of the last step.
  void set_inertia(const State& target, double weight) {
    mass_.aim(target, weight);
    this->colliders().rigid().aim(target, weight);
    this->viscosity().stop();
    in_step_ = false;
  }

  void begin_step(const Motion<double>& motion, const StepFormula& formula) {
    in_step_ = true;
    space_.look(start_ = motion.state, start_view_);
    if (auto& viscosity = this->viscosity(); viscosity.is_present()) {
      this->show_to_viscosity(start_view_.left);
      viscosity.begin(formula.seconds, start_view_.carried);
      if (formula.carry != 0) {
        space_.look(other_ = (motion.state - motion.last_move).head(space_.size()), other_view_);
        this->show_to_viscosity(other_view_.left);
        viscosity.look_back(formula.carry, other_view_.carried);
      }
    }
    const double speed = std::sqrt(2 * kinetic_energy(motion.velocity) / total_mass());
    this->multipliers().begin(mass_.weight() * total_mass(),
                              total_mass() * (speed / formula.seconds + mass_.acceleration()));
  }

  [[nodiscard]] double kinetic_energy(const Vector<double>& velocity) {
    space_.momentum(other_ = velocity.head(space_.size()), momentum_);
    double energy = std::max(0.0, other_.dot(momentum_) / 2);
    for (Index k = 0; k < rigid().count(); ++k) {
      energy += rigid().kinetic_energy(velocity, k);
    }
    return energy;
  }

  /// The state that the free part of `change` leads to, with the driven part where it must be.
  void predict(const State& state, const State& change, State& result) {
    space_.look(state, other_view_);
    space_.layout().turn(other_view_.frames, false, other_ = change.head(space_.size()));
    space_.restrict(other_view_, other_, tangent_);
    widen_for_colliders(tangent_, step_);
    for (Index k = 0; k < rigid().count(); ++k) {
      rigid().frame(state, k).restrict(change.data() + rigid().place(k), rigid_part(step_, k));
    }
    retract(state, step_, result);
    if constexpr (PosedSubspace<S>) {
      this->subspace().follow(other_view_.q, poses_.next, followed_ = other_.template cast<T>());
      other_ = followed_.template cast<double>();
    } else {
      space_.drive(other_view_, other_);
    }
    if constexpr (JointedSubspace<S>) {
      this->template potential<Joints<S>>().begin_step(other_view_.q, poses_, static_cast<T>(mass_.weight()));
    }
    result.head(other_.size()) = other_;
  }

  void retract(const State& state, const Vector<double>& step, State& result) {
    space_.look(state, other_view_);
    space_.retract(other_view_, tangent_ = step.head(step.size() - rigid().count() * freedoms), other_);
    result.resize(state.size());
    result.head(other_.size()) = other_;
    for (Index k = 0; k < rigid().count(); ++k) {
      rigid().frame(state, k).retract(rigid_part(step, k), &result(rigid().place(k)));
    }
  }

  double evaluate(const State& state, Vector<double>& gradient) {
    space_.look(state_ = state, view_);
    this->shape().frames.to_world = view_.frames;
    this->shape().frames.carried = view_.carried;
    this->colliders().follow(state, this->shape().frames);
    const auto sums = this->sum_terms(view_.left);
    const auto mass_terms = mass_.evaluate(space_, state, slope_);
    space_.layout().turn(view_.frames, false, slope_);
    slope_ += this->slope().template cast<double>();
    space_.restrict(view_, slope_, tangent_);
    widen_for_colliders(tangent_, gradient);

    double inertia = mass_terms.inertia;
    gravitational_energy_ = mass_terms.gravity;
    for (Index k = 0; k < rigid().count(); ++k) {
      const auto wrench = this->wrench(rigid().collider(k), to_matrix(rigid().frame(state, k).shift()));
      inertia += rigid().evaluate(state, k, wrench, rigid_part(gradient, k));
      gravitational_energy_ += rigid().gravitational_energy(state, k);
    }
    strain_energy_ = sums.strain;
    weigh(gradient, inertia, sums.magnitude);
    return sums.all + inertia + gravitational_energy_;
  }

  void linearize(bool afresh) {
    // From forces that are far off, the next evaluations would start worse than from those of the last step.
    if (balance_.residual < 0.3) {
      this->for_contact_part([]([[maybe_unused]] auto& part) {
        if constexpr (requires { part.advance(); }) {
          part.advance();
        }
      });
    }
    hessian_.drop_springs();
    if (afresh) {
      hessian_.clear(view_.q);
      this->add_hessians(false, hessian_);
      soften();
      hessian_.add_mass(static_cast<T>(mass_.weight()));
      hessian_.keep();
    } else {
      hessian_.revert();
    }
    this->add_hessians(true, hessian_);
    hessian_.factor(this->base(), space_, view_, this->frames(), rigid(), state_, mass_.weight());
  }

  void solve(Vector<double>& vector) { hessian_.solve(vector); }

  /// Brings friction and the multipliers up to the forces of the state last evaluated, unless they are within a share
  /// of the load already.
  Renewal renew(double tolerance) {
    if (!in_step_) {
      return {};
    }
    const bool gripped = this->friction().renew(this->touches(), this->frames(), this->colliders().friction(),
                                                tolerance * load_, [&](const auto& touch) { return travel(touch); });
    const bool multiplied = this->multipliers().renew(this->touches(), tolerance * load_);
    return {gripped || multiplied, !multiplied};
  }

  /// Ends a step at the state last evaluated. The next starts from its normal forces, less what nothing balances.
  void accept() {
    constexpr double trusted_residual = 0.1;
    const double share = balance_.residual < trusted_residual
                             ? 1
                             : std::max(0.0, 1 - balance_.residual * load_ / std::max(normal_force_, 1e-300));
    this->friction().accept(this->touches(), this->frames(), this->colliders().friction(), share);
    this->multipliers().accept(this->touches(), share);
    this->for_contact_part([](auto& part) { part.remember(); });
    this->colliders().remember_poses();
    poses_.last = poses_.next;
    in_step_ = false;
  }

  /// Undoes what a step that failed has done to the contact's history.
  void rewind() {
    this->friction().rewind();
    this->multipliers().rewind();
    this->for_contact_part([]([[maybe_unused]] auto& part) {
      if constexpr (requires { part.rewind(); }) {
        part.rewind();
      }
    });
  }

 private:
  static constexpr bool corrects_energy = has_dent_part<R, S, C> || has_smooth_part<R, S>;
  static constexpr int freedoms = RigidColliders<dim>::freedoms;

  [[nodiscard]] const RigidColliders<dim>& rigid() const { return this->colliders().rigid(); }

  [[nodiscard]] double total_mass() const {
    double mass = mass_.mass();
    for (Index k = 0; k < rigid().count(); ++k) {
      mass += rigid().mass(k);
    }
    return mass;
  }

  template <class Tangent>
  [[nodiscard]] auto* rigid_part(Tangent& tangent, Index k) const {
    return tangent.data() + tangent.size() - (rigid().count() - k) * freedoms;
  }

  /// Leaves room at the end for the simulated colliders.
  void widen_for_colliders(const Vector<double>& tangent, Vector<double>& result) const {
    result.resize(tangent.size() + rigid().count() * freedoms);
    result.head(tangent.size()) = tangent;
  }

  /// Lets a correction that knows how much softer it makes the body at rest say so. That holds in the body's own axes.
  void soften() {
    for_each_part(std::as_const(*this).correction(), [&]([[maybe_unused]] const auto& part) {
      if constexpr (requires { hessian_.transform(*part.softening()); }) {
        if (space_.floating() && part.softening() != nullptr) {
          hessian_.transform(*part.softening());
        }
      }
    });
  }

  /// How far the subspace has carried a vertex since the step began, in its collider's frame.
  [[nodiscard]] Tensor<double, dim, 1> travel(const Touch<T, dim>& touch) {
    const Body<T, dim>& body = this->subspace().body();
    const auto place = [&](const View& view) {
      moved_.resize(body.vertex_count(), dim);
      this->subspace().displace(view.left, {&touch.vertex, 1}, moved_);
      return at(view.frames, this->frames().piece(touch.vertex)) *
             (view.carried * widened(point(body.rest(), touch.vertex)) + widened(point(moved_, touch.vertex)));
    };
    return this->colliders().pose(touch.collider, state_).inverse() * place(view_) -
           this->colliders().last_pose(touch.collider, start_).inverse() * place(start_view_);
  }

  /// Sets the residual: the imbalance over the largest of inertia, weight, contact, the user's loads and the pins'
  /// reactions. `inertia` and `magnitude` are energies.
  void weigh(const Vector<double>& gradient, double inertia, double magnitude) {
    const double stiffness = mass_.weight() * total_mass();
    const auto imbalance = imbalance_.measure(space_, view_, state_, slope_, tangent_,
                                              gradient.tail(rigid().count() * freedoms).norm(), stiffness);
    normal_force_ = 0;
    for (const Touch<T, dim>& touch : this->touches().list) {
      normal_force_ += norm(widened(touch.force));
    }
    const double applied = std::max({total_mass() * mass_.acceleration(), normal_force_,
                                     this->template potential<Loads<T, dim>>().total(this->shape())});
    // The forces on a frame of pins hold its moments and its stress too, which a lever makes far larger than the load.
    constexpr double reaction_share = PosedSubspace<S> ? 1 : 0.1;
    load_ = std::max({applied, std::sqrt(2 * std::abs(inertia) * stiffness), imbalance.reaction * reaction_share});
    if (applied == 0 && stiffness == 0) {
      // A body that relaxes has no load but its own stress, and is at rest once its strain is 1e-9 or so.
      load_ = std::max(load_, 1e-6 * this->subspace().body().material().young * std::pow(scale(), dim - 1));
    }
    const auto share = [&](double force) { return force > 0 ? force / std::max(load_, force) : 0; };
    balance_ = {share(imbalance.force),
                100 * std::numeric_limits<T>::epsilon() * (magnitude + std::abs(inertia)) +
                    16 * std::numeric_limits<double>::epsilon() * std::abs(gravitational_energy_) +
                    (load_ + imbalance.noise) * imbalance.blur,
                share(imbalance.net)};
    this->for_contact_part([&]([[maybe_unused]] const auto& part) {
      if constexpr (requires { part.last_sweeps(); }) {
        balance_.sweeps = part.last_sweeps().count;
        balance_.swept = part.last_sweeps().converged;
      }
    });
  }

  FloatingSpace<S> space_;
  MassTerms<S> mass_;
  Imbalance<S> imbalance_;
  PoseTrack<T> poses_;

  // The step under way.
  bool in_step_ = false;
  State start_;
  View start_view_;

  // The state last evaluated.
  State state_;
  View view_;
  Vector<double> slope_;
  double strain_energy_ = 0;
  double gravitational_energy_ = 0;
  double normal_force_ = 0;
  double load_ = 0;
  Balance balance_;
  // A dent's cushion makes contact soft enough for the subspace's own Jacobian, which costs far less.
  CoupledHessian<S, L, has_smooth_part<R, S> && !has_dent_part<R, S, C>> hessian_;

  // Scratch.
  View other_view_;
  Vector<double> other_;
  Vector<double> momentum_;
  Vector<double> tangent_;
  Vector<double> step_;
  Vector<T> followed_;
  Points<T, dim> moved_;
};

}  // namespace supple::detail
