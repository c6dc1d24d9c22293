#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "supple/io/archive.hpp"
#include "supple/world/patch.hpp"
#include "supple/world/screw.hpp"
#include "supple/world/soft_figure.hpp"

namespace supple::detail::world {

/// The matrix that takes an angular velocity to the angular momentum.
template <int Dim>
struct Inertia {
  using Angles = Tensor<double, turns<Dim>, 1>;
  Tensor<double, turns<Dim>> matrix{};

  /// From the sum of m r r^T.
  [[nodiscard]] static Inertia of(const Tensor<double, Dim>& moment) {
    if constexpr (Dim == 2) {
      return {{{trace(moment)}}};
    } else {
      return {Tensor<double, Dim>::identity() * trace(moment) - moment};
    }
  }

  [[nodiscard]] Angles solve(const Angles& momentum) const {
    if constexpr (Dim == 2) {
      return momentum * (1 / matrix[0]);
    } else {
      return inverse(matrix) * momentum;
    }
  }
};

/// How a body moves as a whole.
template <int Dim>
struct Momenta {
  double mass = 0;
  Tensor<double, Dim, 1> centre{};
  Tensor<double, Dim, 1> velocity{};
  Tensor<double, turns<Dim>, 1> spin{};  ///< The angular momentum about the centre.
  Inertia<Dim> inertia{};
  double energy = 0;  ///< Kinetic and of strain, in J.
};

/// A body's side of all its patches, and how those points answer their forces in the step. With J their Jacobian and A
/// the Hessian, the compliance J A^-1 J^T is `rows` times its transpose, plus the same of `rigid_rows`.
template <int Dim>
struct Ports {
  std::vector<Port<Dim>> list;
  std::vector<Tensor<double, Dim, 1>> moves;  ///< That the next Newton step would make, with the forces as they are.
  Table<float> rows;               ///< By a soft body's own coordinates, with one for each axis of each point.
  std::vector<Lever<Dim>> levers;  ///< By the simulated rigid body that it is, or that carries it.
  Table<float> rigid_rows;

  /// In all but `rows`.
  void reserve(Index count) {
    make_room(count, list, moves, levers);
    rigid_rows.reserve(count * Dim, freedoms<Dim>);
  }
};

template <int Dim>
struct StepSetting {
  double seconds = 0;
  Tensor<double, Dim, 1> gravity{};
  double residual = 0;  ///< See `WorldOptions`.
  double budget = unbounded;
};

/// Where a program has told a rigid body, or a group of pins, to go in the next step.
template <int Dim>
struct Drive {
  Index number = 0;
  Tensor<double, Dim, 1> pivot{};  ///< In its own frame. This point goes straight.
  RigidMotion<Dim> from;
  RigidMotion<Dim> to;
};

/// What soft and rigid bodies have in common. A step leaves what a part shows as it was, until `commit`.
template <int Dim>
class Part : public Interface {
 public:
  [[nodiscard]] virtual Figure<Dim>& figure() = 0;
  [[nodiscard]] virtual const Figure<Dim>& figure() const = 0;

  /// Whether nothing acts on it but gravity, the world's contacts and ties, and its pins.
  [[nodiscard]] virtual bool is_closed() const = 0;

  // Between steps.
  [[nodiscard]] virtual std::vector<Drive<Dim>> drives() = 0;
  virtual void drive(Index number, const RigidMotion<Dim>& to) = 0;

  /// Aims a character at a share of the way to the posture that it had when `drives` was called.
  virtual void drive_posture(double /*share*/) {}

  // At the start of the step, and where the solve has taken it.
  [[nodiscard]] virtual Momenta<Dim> before() = 0;
  [[nodiscard]] virtual Momenta<Dim> after() = 0;

  /// Adds a rigid motion about its centre of mass to the velocity after the step.
  virtual void kick(const Screw<Dim>& twist) = 0;

  virtual void commit(const Ports<Dim>& ports, bool falls_asleep) = 0;
  virtual void rewind() = 0;

  virtual void save(Archive& archive) const = 0;
  virtual void restore(const Archive& archive) = 0;
};

/// A soft body of any method and scalar.
template <int Dim>
class SoftPart : public Part<Dim> {
 public:
  using Column = Tensor<double, Dim, 1>;
  using Block = Tensor<double, freedoms<Dim>>;

  /// What a program has done to the simulator since the last step.
  enum class Change : std::uint8_t { none, stirred, placed };

  [[nodiscard]] SoftFigure<Dim>& figure() override = 0;
  [[nodiscard]] const SoftFigure<Dim>& figure() const override = 0;
  [[nodiscard]] virtual bool is_loose() const = 0;
  virtual Change notice() = 0;

  // Before `begin`: where its carrier and its tools will be.
  virtual void carry(const RigidMotion<Dim>& carrier) = 0;
  virtual void move_tool(Index number, const RigidMotion<Dim>& pose) = 0;

  /// Goes to where inertia alone leads.
  virtual void begin(const StepSetting<Dim>& setting, double damping) = 0;

  /// Takes the ports' forces.
  virtual void load(const Ports<Dim>& ports) = 0;

  /// Writes the ports' moves, and their rows if they are `renewed` or out of date.
  virtual void linearize(Ports<Dim>& ports, bool renewed) = 0;

  // On a simulated carrier, about its centre. With the body's own coordinates eliminated, `couple` returns what it adds
  // to the carrier's Hessian and writes the levers, and `pull` is what it adds to the gradient.
  [[nodiscard]] virtual Block couple(Ports<Dim>& ports, const Column& pivot) = 0;
  [[nodiscard]] virtual Screw<Dim> pull(const Column& pivot) const = 0;

  /// Takes a Newton step. A simulated carrier has taken `carried`, and is now at the pose `carrier`.
  virtual void advance(const Screw<Dim>& carried, const RigidMotion<Dim>* carrier) = 0;

  [[nodiscard]] virtual double residual() const = 0;  ///< See `SolveReport`.
  [[nodiscard]] virtual int evaluations() const = 0;  ///< In this step.
  [[nodiscard]] virtual double work() const = 0;      ///< Likewise.

  /// Whether one thread steps it faster than several.
  [[nodiscard]] virtual bool is_small() const = 0;

  /// Makes room for so many ports, once it has been through a step. Returns the packs in a row of theirs.
  virtual Index reserve(Index count, Ports<Dim>& ports) = 0;

  /// The angular velocity that backward Euler has taken from a loose body of one piece, where that is worth giving
  /// back.
  [[nodiscard]] virtual Tensor<double, turns<Dim>, 1> lost_spin() = 0;

  /// After `commit`: moves vertices of the surface that it shows.
  virtual void press(std::span<const Press<Dim>> presses) = 0;

  /// Brings that surface up to the last step.
  virtual void show() = 0;
};

}  // namespace supple::detail::world
