#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "supple/any_simulator.hpp"
#include "supple/world/body_momenta.hpp"
#include "supple/world/response.hpp"

namespace supple::detail::world {

/// A simulator in a world. It has the energy of a step of backward Euler, and the world's contact acts on that as
/// constant forces.
template <Real T, int Dim>
class SimulatorPart final : public SoftPart<Dim> {
  using Base = SoftPart<Dim>;

 public:
  using Column = Tensor<double, Dim, 1>;
  using Angles = Tensor<double, turns<Dim>, 1>;

  /// It shares the hull of any of the `others` that is of the same prepared body.
  SimulatorPart(AnySimulator<T, Dim> simulator, std::span<const SimulatorPart* const> others);

  [[nodiscard]] AnySimulator<T, Dim>& simulator() { return simulator_; }
  [[nodiscard]] const AnySimulator<T, Dim>& simulator() const { return simulator_; }
  [[nodiscard]] const SurfaceMesh<T, Dim>& surface() const { return surface_; }  ///< With the world's dents.

  /// Gives it its rest shape, moved by a pose with its pins.
  void place(const Pose<T, Dim>& pose);

  /// The same on a carrier that has been put at a pose.
  void place_on(const RigidMotion<Dim>& carrier);

  /// The sum of mass times place, in kg m.
  [[nodiscard]] Column mass_moment() const;

  /// From now on `carry` keeps the pins where they are now within this frame.
  void attach(const RigidMotion<Dim>& carrier, bool simulated);

  // What it exerted in the last step, about the world's origin.
  [[nodiscard]] const Screw<Dim>& reaction() const { return wrenches_[0]; }  ///< On all its pins.
  [[nodiscard]] Screw<Dim> on_tool(Index number) const {
    return number + 1 < std::ssize(wrenches_) ? at(wrenches_, number + 1) : Screw<Dim>{};
  }

  [[nodiscard]] SoftFigure<Dim>& figure() override { return figure_; }
  [[nodiscard]] const SoftFigure<Dim>& figure() const override { return figure_; }
  [[nodiscard]] bool is_closed() const override;
  [[nodiscard]] bool is_loose() const override;
  typename Base::Change notice() override;
  void carry(const RigidMotion<Dim>& carrier) override;
  void move_tool(Index number, const RigidMotion<Dim>& pose) override;
  void begin(const StepSetting<Dim>& setting, double damping) override;
  void load(const Ports<Dim>& ports) override;
  void linearize(Ports<Dim>& ports, bool renewed) override;
  [[nodiscard]] typename Base::Block couple(Ports<Dim>& ports, const Column& pivot) override;
  [[nodiscard]] Screw<Dim> pull(const Column& pivot) const override;
  void advance(const Screw<Dim>& carried, const RigidMotion<Dim>* carrier) override;
  [[nodiscard]] double residual() const override;
  [[nodiscard]] int evaluations() const override { return evaluations_; }
  [[nodiscard]] double work() const override { return work_; }
  [[nodiscard]] bool is_small() const override;
  void show() override;
  Index reserve(Index count, Ports<Dim>& ports) override;
  [[nodiscard]] Angles lost_spin() override;
  [[nodiscard]] std::vector<Drive<Dim>> drives() override;
  void drive(Index number, const RigidMotion<Dim>& to) override;
  void drive_posture(double share) override;
  [[nodiscard]] Momenta<Dim> before() override;
  [[nodiscard]] Momenta<Dim> after() override;
  void kick(const Screw<Dim>& twist) override;
  void commit(const Ports<Dim>& ports, bool falls_asleep) override;
  void press(std::span<const Press<Dim>> presses) override;
  void rewind() override;
  void save(Archive& archive) const override;
  void restore(const Archive& archive) override;

 private:
  using Energy = TotalEnergy<T, Dim>;

  [[nodiscard]] Scene<T, Dim>& scene() { return simulator_.scene(); }
  [[nodiscard]] Energy& energy() { return simulator_.scene().precise(); }
  [[nodiscard]] const Energy& energy() const { return simulator_.scene().energy(); }

  [[nodiscard]] std::shared_ptr<const Hull<Dim>> find_hull(std::span<const SimulatorPart* const> others) const;

  /// Takes the state that the simulator shows as the start of the next step.
  void take_state();

  /// Moves the figure to the state last evaluated.
  void follow();

  /// Makes a state the one last evaluated. Returns whether all is finite there.
  bool evaluate(const Vector<double>& state);

  /// Solves for the method's own contact, and catches the actuators up, with the world's forces as they are.
  void settle_own_terms();

  /// Gives a pinned body its rest shape, moved as its first group of pins is.
  void rest_on_pins();

  /// Moves all of a state rigidly, and puts its pins where they must be.
  void move_rigidly(const RigidMotion<Dim>& motion, Vector<double>& state);

  AnySimulator<T, Dim> simulator_;
  SoftFigure<Dim> figure_;
  SurfaceMesh<T, Dim> surface_;
  RigidFields<T, Dim> fields_;
  Response<T, Dim> response_;
  std::vector<RigidMotion<Dim>> grips_;  ///< Each group of pins, within the carrier's frame.
  std::vector<Screw<Dim>> wrenches_{Screw<Dim>{}};

  // As the last step left them.
  Motion<double> motion_;
  std::vector<Pose<T, Dim>> pins_;
  Points<T, Dim> strained_;     ///< The surface's displacements within the frames.
  Points<float, Dim> dents_;    ///< Of the world's forces.
  Points<float, Dim> presses_;  ///< What is drawn besides.
  bool is_shown_ = true;

  // Within a step.
  std::vector<Pose<T, Dim>> pins_before_;
  std::vector<Pose<T, Dim>> tools_before_;
  PoseTrack<T> postures_;  ///< At both ends of a step that is split.
  StepSetting<Dim> setting_;
  double weight_ = 0;
  Motion<double> next_;
  Vector<double> gradient_;  ///< With the forces last loaded.
  Screw<Dim> unseen_{};      ///< What those add to the ones last evaluated, about the origin.
  RigidMotion<Dim> carrier_;
  std::array<Vector<double>, freedoms<Dim>> responses_;  ///< A^-1 B, where B joins the steps to the carrier's.
  std::array<Vector<double>, freedoms<Dim>> couplings_;  ///< B
  Tensor<double, Dim> rows_rotation_{};                  ///< Of its frame, when the rows were found.
  int refreshes_ = 0;                                    ///< Of the Hessian, in this step.
  bool stale_ = true;                                    ///< The Hessian must be found afresh.
  bool settled_ = true;
  int evaluations_ = 0;
  double work_ = 0;

  // Scratch.
  Points<T, Dim> displacements_;
  Points<T, Dim> loads_;
  IndexSet loaded_;
  std::array<Vector<double>, freedoms<Dim>> modes_;
  Vector<T> slope_;
  Vector<double> step_;
  Vector<double> scaled_;
  Vector<double> trial_;
  typename Energy::View view_;
  Newton<double> newton_;
};

}  // namespace supple::detail::world

#ifndef SUPPLE_COMPILED
#include "supple/world/simulator_part.ipp"
#endif
