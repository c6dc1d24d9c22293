#pragma once

#include "supple/core/hide_macros.inc"

#include <span>
#include <vector>

#include "supple/potential/total_energy.hpp"

namespace supple {

/// In J, of the body and the simulated colliders. What contact and a compliant dent store is in none of them.
struct Energies {
  double kinetic = 0;
  double gravitational = 0;  ///< Zero with the body where its mesh has it, and the colliders at the origin.
  double strain = 0;

  [[nodiscard]] double total() const { return kinetic + gravitational + strain; }
};

namespace detail {

/// The forces of the last state that was shown, in the world's frame. A call that is refused leaves them alone.
template <Real T, int Dim>
class Readings {
 public:
  [[nodiscard]] std::span<const Touch<T, Dim>> touches() const { return touches_; }
  [[nodiscard]] std::span<const Touch<T, Dim>> frictions() const { return frictions_; }
  [[nodiscard]] const Energies& energies() const { return energies_; }
  void set_kinetic_energy(double energy) { energies_.kinetic = energy; }

  /// From an energy that has been evaluated at that state.
  void take(TotalEnergy<T, Dim>& energy, const Vector<double>& velocity) {
    to_world(energy.touches().list, energy.frames(), touches_);
    to_world(energy.friction().touches().list, energy.frames(), frictions_);
    wrenches_.clear();
    for (Index number = 0; number < energy.colliders().count(); ++number) {
      wrenches_.push_back(energy.wrench(number, Vector<double, Dim>::Zero()));
    }
    energies_ = {energy.kinetic_energy(velocity), energy.gravitational_energy(), energy.strain_energy()};
    frames_ = energy.view().frames;
    slope_ = energy.coordinate_slope();
    const auto pins = energy.space().local_pins(energy.view());
    pins_.assign(pins.begin(), pins.end());
  }

  /// On a collider, about `centre`.
  [[nodiscard]] Wrench<T, Dim> wrench(Index number, const Vector<T, Dim>& centre) const {
    if (number >= std::ssize(wrenches_)) {
      return {};
    }
    const Wrench<double, Dim>& sum = at(wrenches_, number);
    return {sum.force.template cast<T>(), rounded<T>(to_tensor<double>(sum.torque) -
                                                     torque_of(outer(to_tensor<double>(sum.force), widened(centre))))};
  }

  /// On a group of pins, which is in the given piece, about its middle: minus the energy's derivatives by the group's
  /// pose. The driven coordinates are affine in that pose, so a finite change of each entry gives its derivative.
  [[nodiscard]] Wrench<T, Dim> reaction(const ErasedSubspace<T, Dim>& subspace, Index group, int piece) const {
    const Body<T, Dim>& body = subspace.body();
    const Vector<T, Dim> middle = bounding_box(select(body.rest(), at(body.pin_groups(), group))).center();
    std::vector<Pose<T, Dim>> poses(pins_.size(), Pose<T, Dim>::Identity());
    const auto work = [&](int axis, int along) {
      Pose<T, Dim>& pose = at(poses, group) = Pose<T, Dim>::Identity();
      pose(axis, along) += along < Dim ? 1 : body.size();
      pose(axis, Dim) -= along < Dim ? middle(along) : 0;
      Vector<T> q = Vector<T>::Zero(subspace.size());
      subspace.drive(poses, q);
      return -slope_.dot(q.template cast<double>()) / (along < Dim ? 1 : body.size());
    };
    const auto force = Tensor<double, Dim, 1>::of([&](int axis) { return work(axis, Dim); });
    const auto moment =
        Tensor<double, Dim>::generate(work) * RigidMotion<Dim>::of(at(pins_, group)).rotation.transpose();
    const RigidMotion<Dim>& frame = at(frames_, piece);
    return {rounded<T>(frame.rotation * force), rounded<T>(frame.turned_axis(torque_of(moment)))};
  }

 private:
  static void to_world(const std::vector<Touch<T, Dim>>& local, const Frames<Dim>& frames,
                       std::vector<Touch<T, Dim>>& result) {
    result = local;
    for (Touch<T, Dim>& touch : result) {
      const RigidMotion<Dim>& frame = frames.world(touch.vertex);
      const Tensor<T, Dim> rotation = converted<T>(frame.rotation);
      touch.move_to(frame * touch.precise_place());
      touch.force = to_matrix(rotation * to_tensor<T>(touch.force));
      touch.give = to_matrix(rotation * to_tensor<T>(touch.give));
      touch.stiffness = rotation * touch.stiffness * rotation.transpose();
    }
  }

  std::vector<Touch<T, Dim>> touches_;
  std::vector<Touch<T, Dim>> frictions_;
  std::vector<Wrench<double, Dim>> wrenches_;  ///< About the origin.
  Energies energies_;
  std::vector<RigidMotion<Dim>> frames_;
  Vector<double> slope_;
  std::vector<Pose<T, Dim>> pins_;  ///< Within the frames.
};

}  // namespace detail
}  // namespace supple

#include "supple/core/restore_macros.inc"
