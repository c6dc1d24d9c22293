#pragma once

#include <memory>
#include <optional>

#include "supple/body/rigid_body.hpp"
#include "supple/world/part.hpp"
#include "supple/world/rigid_figure.hpp"

namespace supple::detail::world {

/// A rigid body that is fixed, driven or simulated. The unknown of a simulated one is its move in the step, in which
/// its equations are linear.
template <int Dim>
class RigidPart final : public Part<Dim> {
 public:
  using Column = Tensor<double, Dim, 1>;
  using Angles = Tensor<double, turns<Dim>, 1>;
  using Block = Tensor<double, freedoms<Dim>>;

  RigidPart(std::shared_ptr<const RigidShape<Dim>> shape, const RigidMotion<Dim>& pose,
            const std::optional<RigidBody<double, Dim>>& body);

  [[nodiscard]] bool is_simulated() const { return mass_ > 0; }
  [[nodiscard]] bool is_driven() const { return target_.has_value(); }  ///< In the next step.
  [[nodiscard]] double mass() const { return mass_; }
  [[nodiscard]] const RigidMotion<Dim>& pose() const { return figure_.pose(); }
  [[nodiscard]] Screw<Dim> twist() const;

  void place(const RigidMotion<Dim>& pose);
  void move_to(const RigidMotion<Dim>& pose) { target_ = pose; }
  void set_twist(const Screw<Dim>& twist);
  void set_load(const Screw<Dim>& wrench) { load_ = wrench; }  ///< About the centre of mass.

  /// From now on it has no inertia and no weight, and springs hold it to a hand, which starts where it is. They are in
  /// N m/rad and N/m, along the world's axes.
  void couple(const Screw<Dim>& springs) { coupling_ = {springs, pose(), pose()}; }
  [[nodiscard]] bool is_coupled() const { return coupling_.has_value(); }
  [[nodiscard]] const Screw<Dim>& springs() const { return coupling_.value().springs; }

  /// Its mass, or within a step, the mass that resists as a coupling does.
  [[nodiscard]] double effective_mass() const {
    return coupling_ ? linear<Dim>(coupling_->springs)[0] * seconds_ * seconds_ : mass_;
  }

  /// Goes to where inertia and gravity lead, or to where it is driven.
  void begin(const StepSetting<Dim>& setting, double damping);

  // Where the solve has it.
  [[nodiscard]] RigidMotion<Dim> next_pose() const;
  [[nodiscard]] Column next_centre() const { return pose() * figure_.pivot() + linear<Dim>(move_); }

  /// Writes the ports' levers, and factors the Hessian with what the bodies that it carries add.
  void linearize(Ports<Dim>& ports, const Block& carried);

  /// The Newton step, with their part of the gradient.
  [[nodiscard]] Screw<Dim> newton_step(const Ports<Dim>& ports, const Screw<Dim>& carried) const;

  /// Writes the rigid rows of its own ports or of a body's that it carries, and adds a step to their moves.
  void respond(const Screw<Dim>& step, Ports<Dim>& ports) const;

  void advance(const Screw<Dim>& step);

  [[nodiscard]] RigidFigure<Dim>& figure() override { return figure_; }
  [[nodiscard]] const RigidFigure<Dim>& figure() const override { return figure_; }
  [[nodiscard]] bool is_closed() const override { return norm(load_) == 0 && !coupling_; }
  [[nodiscard]] std::vector<Drive<Dim>> drives() override;
  void drive(Index number, const RigidMotion<Dim>& to) override;  ///< Of one that is coupled, its hand.
  [[nodiscard]] Momenta<Dim> before() override { return momenta(pose(), velocity_, spin_); }
  [[nodiscard]] Momenta<Dim> after() override { return momenta(next_pose(), next_velocity_, next_spin_); }
  void kick(const Screw<Dim>& twist) override;
  void commit(const Ports<Dim>& ports, bool falls_asleep) override;
  void rewind() override { figure_.move_by({}, {}); }
  void save(Archive& archive) const override;
  void restore(const Archive& archive) override;

  [[nodiscard]] Momenta<Dim> momenta() const { return momenta(pose(), velocity_, spin_); }

 private:
  struct Coupling {
    Screw<Dim> springs;
    RigidMotion<Dim> from;  ///< The hand, as the last step ended.
    RigidMotion<Dim> to;
  };

  [[nodiscard]] Inertia<Dim> inertia(const Tensor<double, Dim>& rotation) const {
    return Inertia<Dim>::of(rotation * moment_ * rotation.transpose());
  }

  [[nodiscard]] Momenta<Dim> momenta(const RigidMotion<Dim>& pose, const Column& velocity, const Angles& spin) const;

  /// The mean angular velocity of a step without torque, by the implicit midpoint rule on Euler's equations. That keeps
  /// the energy and the angular momentum exactly (Simo and Wong 1991).
  [[nodiscard]] Angles tumble(const Angles& spin) const;

  RigidFigure<Dim> figure_;
  double mass_ = 0;
  Tensor<double, Dim> moment_{};  ///< The sum of m r r^T about the centre of mass, in its own frame.
  Column velocity_{};
  Angles spin_{};  ///< The angular momentum, or the angular velocity of one that is driven.
  Screw<Dim> load_{};
  std::optional<RigidMotion<Dim>> target_;
  std::optional<Coupling> coupling_;

  // Within a step.
  double seconds_ = 0;
  double drag_ = 1;  ///< The share of the velocity that damping leaves.
  Screw<Dim> move_{};
  Screw<Dim> free_move_{};
  Block stiffness_{};  ///< Of its inertia.
  Block root_{};       ///< S, where S S^T is the inverse of the Hessian.
  Column next_velocity_{};
  Angles next_spin_{};
};

}  // namespace supple::detail::world

#ifndef SUPPLE_COMPILED
#include "supple/world/rigid_part.ipp"
#endif
