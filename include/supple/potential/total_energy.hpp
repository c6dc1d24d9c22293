#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <span>
#include <utility>

#include "supple/integrator/concept.hpp"
#include "supple/potential/body_energy.hpp"
#include "supple/potential/imbalance.hpp"
#include "supple/potential/mass_terms.hpp"

namespace supple::detail {

/// What an integrator minimises: a `BodyEnergy`, the terms of the body's mass, and those of the simulated colliders.
/// Its state is in double and in the world: the subspace's q, followed by those colliders' coordinates.
template <Real T, int Dim>
class TotalEnergy : public BodyEnergy<T, Dim> {
 public:
  using Scalar = double;
  using State = Vector<double>;
  using View = typename FloatingSpace<T, Dim>::View;

  TotalEnergy(Policies<T, Dim> policies, const ContactOptions& contact)
      : BodyEnergy<T, Dim>(policies, contact),
        space_(std::move(policies.subspace)),
        mass_(this->subspace()),
        imbalance_(this->subspace()),
        hessian_(std::move(policies.hessian), this->body().vertex_count()) {}

  [[nodiscard]] FloatingSpace<T, Dim>& space() { return space_; }
  [[nodiscard]] const FloatingSpace<T, Dim>& space() const { return space_; }
  [[nodiscard]] PoseTrack<T>& poses() { return poses_; }  ///< Of a posed subspace.
  [[nodiscard]] const PoseTrack<T>& poses() const { return poses_; }
  [[nodiscard]] double scale() const { return this->body().size(); }

  /// The residual to aim for by default. A network's dent is itself tens of percent off, and its Hessian a guess.
  [[nodiscard]] double usual_residual() const {
    return traits().reads_poses || traits().softens ? 3e-2 : NewtonOptions().residual;
  }

  // Of the state last evaluated.
  [[nodiscard]] const View& view() const { return view_; }
  [[nodiscard]] const Vector<double>& coordinate_slope() const { return slope_; }  ///< In the frames' axes.
  [[nodiscard]] double strain_energy() const { return strain_energy_; }
  [[nodiscard]] double gravitational_energy() const { return gravitational_energy_; }
  [[nodiscard]] Balance balance() const { return balance_; }

  /// Lets the frames follow the body, as far as its policies allow, or fixes them to the world.
  void set_floating(bool floating) {
    const FrameIndifference allowed = this->correction().frame_indifference();
    const bool joined = !floating || allowed != FrameIndifference::each_piece ||
                        std::ranges::any_of(this->potentials(), [](const auto& term) { return term->joins_pieces(); });
    space_.configure(floating && allowed != FrameIndifference::none, joined, !traits().dents && !traits().smooth);
    this->shape().frames.pieces = space_.layout().vertex_pieces();
  }

  void set_gravity(const Vector<T, Dim>& acceleration) {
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
    if (this->subspace().traits().posed) {
      this->subspace().follow(other_view_.q, poses_.next, followed_ = other_.template cast<T>());
      other_ = followed_.template cast<double>();
    } else {
      space_.drive(other_view_, other_);
    }
    for (auto& potential : this->potentials()) {
      potential->begin_step(other_view_.q, poses_, static_cast<T>(mass_.weight()));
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
    if (balance_.residual < warm_start_residual) {
      this->correction().advance();
    }
    hessian_.drop_springs();
    if (afresh) {
      hessian_.own().clear(view_.q);
      this->add_hessians(false, hessian_);
      // A correction may know how much softer it makes the body at rest, which holds in the body's own axes.
      if (space_.floating()) {
        this->correction().soften(hessian_.own());
      }
      hessian_.add_mass(static_cast<T>(mass_.weight()));
      hessian_.own().keep();
    } else {
      hessian_.own().revert();
    }
    this->add_hessians(true, hessian_);
    const auto corrected = [&](std::span<const int> vertices, const Points<T, Dim>& loads, Vector<T>& sum) {
      this->correction().pull_back(view_.q, vertices, loads, sum);
    };
    // A dent's cushion makes contact soft enough for the subspace's own Jacobian, which costs far less.
    hessian_.factor(traits().smooth && !traits().dents ? std::optional<PullBack<T, Dim>>(corrected) : std::nullopt,
                    space_, view_, this->frames(), rigid(), state_, mass_.weight());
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
    const double share = balance_.residual < trusted_residual
                             ? 1
                             : std::max(0.0, 1 - balance_.residual * load_ / std::max(normal_force_, 1e-300));
    this->friction().accept(this->touches(), this->frames(), this->colliders().friction(), share);
    this->multipliers().accept(this->touches(), share);
    this->correction().remember();
    this->colliders().remember_poses();
    poses_.last = poses_.next;
    in_step_ = false;
  }

  /// Undoes what a step that failed has done to the contact's history.
  void rewind() {
    this->friction().rewind();
    this->multipliers().rewind();
    this->correction().rewind();
  }

 private:
  /// From forces that are further from balance, evaluations would start worse than from those of the last step.
  static constexpr double warm_start_residual = 0.3;
  static constexpr int freedoms = RigidColliders<Dim>::freedoms;

  [[nodiscard]] const CorrectionTraits& traits() const { return this->correction_traits(); }
  [[nodiscard]] const RigidColliders<Dim>& rigid() const { return this->colliders().rigid(); }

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

  /// How far the subspace has carried a vertex since the step began, in its collider's frame.
  [[nodiscard]] Tensor<double, Dim, 1> travel(const Touch<T, Dim>& touch) {
    const Body<T, Dim>& body = this->body();
    const auto place = [&](const View& view) {
      moved_.resize(body.vertex_count(), Dim);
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
    for (const Touch<T, Dim>& touch : this->touches().list) {
      normal_force_ += norm(widened(touch.force));
    }
    const double applied =
        std::max({total_mass() * mass_.acceleration(), normal_force_, this->loads().total(this->shape())});
    // The forces on a frame of pins hold its moments and its stress too, which a lever makes far larger than the load.
    const double reaction_share = this->subspace().traits().posed ? 1 : 0.1;
    load_ = std::max({applied, std::sqrt(2 * std::abs(inertia) * stiffness), imbalance.reaction * reaction_share});
    if (applied == 0 && stiffness == 0) {
      // A body that relaxes has no load but its own stress, and is at rest once its strain is 1e-9 or so.
      load_ = std::max(load_, 1e-6 * this->body().material().young * std::pow(scale(), Dim - 1));
    }
    const auto share = [&](double force) { return force > 0 ? force / std::max(load_, force) : 0; };
    balance_ = {share(imbalance.force),
                100 * std::numeric_limits<T>::epsilon() * (magnitude + std::abs(inertia)) +
                    16 * std::numeric_limits<double>::epsilon() * std::abs(gravitational_energy_) +
                    (load_ + imbalance.noise) * imbalance.blur,
                share(imbalance.net)};
    const Sweeps sweeps = this->correction().last_sweeps();
    balance_.sweeps = sweeps.count;
    balance_.swept = sweeps.converged;
  }

  FloatingSpace<T, Dim> space_;
  MassTerms<T, Dim> mass_;
  Imbalance<T, Dim> imbalance_;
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
  CoupledHessian<T, Dim> hessian_;

  // Scratch.
  View other_view_;
  Vector<double> other_;
  Vector<double> momentum_;
  Vector<double> tangent_;
  Vector<double> step_;
  Vector<T> followed_;
  Points<T, Dim> moved_;
};

}  // namespace supple::detail
