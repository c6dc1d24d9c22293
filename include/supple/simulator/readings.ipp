#pragma once

#include <vector>

#include "supple/core/thread_scratch.hpp"
#include "supple/simulator/readings.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE void Readings<T, Dim>::take_points(const TotalEnergy<T, Dim>& energy) {
  to_world(energy.contact().touches().list, energy.frames(), touches_);
  to_world(energy.contact().frictions().list, energy.frames(), frictions_);
  energy.contact().write_points(energy.frames(), points_);
}

template <Real T, int Dim>
SUPPLE_INLINE void Readings<T, Dim>::take_totals(TotalEnergy<T, Dim>& energy, const Vector<double>& velocity) {
  wrenches_.clear();
  for (Index number = 0; number < energy.colliders().count(); ++number) {
    wrenches_.push_back(energy.wrench(number, Vector<double, Dim>::Zero()));
  }
  energies_ = {energy.kinetic_energy(velocity), energy.gravitational_energy(), energy.strain_energy()};
  frames_ = energy.view().frames;
  slope_ = energy.coordinate_slope();
  state_ = energy.view().q;
  const auto pins = energy.space().local_pins(energy.view());
  pins_.assign(pins.begin(), pins.end());
}

template <Real T, int Dim>
SUPPLE_INLINE Wrench<T, Dim> Readings<T, Dim>::wrench(Index number, const Vector<T, Dim>& centre) const {
  if (number >= std::ssize(wrenches_)) {
    return {};
  }
  const Wrench<double, Dim>& sum = at(wrenches_, number);
  return {sum.force.template cast<T>(),
          rounded<T>(to_tensor<double>(sum.torque) - torque_of(outer(to_tensor<double>(sum.force), widened(centre))))};
}

template <Real T, int Dim>
SUPPLE_INLINE Wrench<T, Dim> Readings<T, Dim>::reaction(const ErasedSubspace<T, Dim>& subspace, Index group,
                                                        int piece) const {
  const Body<T, Dim>& body = subspace.body();
  const Vector<T, Dim> middle = middle_of_pins(body, group);
  struct Scratch {
    std::vector<Pose<T, Dim>> poses;
    Vector<T> still;
    Vector<T> moved;
  };
  // A world asks for this in every step.
  thread_local decltype(auto) scratch = thread_scratch<Scratch>();
  std::vector<Pose<T, Dim>>& poses = scratch.poses;
  Vector<T>& still = scratch.still;
  Vector<T>& q = scratch.moved;
  poses.assign(pins_.size(), Pose<T, Dim>::Identity());
  subspace.drive(poses, still = state_);
  const auto work = [&](int axis, int along) {
    Pose<T, Dim>& pose = at(poses, group) = Pose<T, Dim>::Identity();
    pose(axis, along) += along < Dim ? 1 : body.size();
    pose(axis, Dim) -= along < Dim ? middle(along) : 0;
    subspace.drive(poses, q = still);
    return -slope_.dot((q - still).template cast<double>()) / (along < Dim ? 1 : body.size());
  };
  const auto force = Tensor<double, Dim, 1>::of([&](int axis) { return work(axis, Dim); });
  const auto moment = Tensor<double, Dim>::generate(work) * RigidMotion<Dim>::of(at(pins_, group)).rotation.transpose();
  const RigidMotion<Dim>& frame = at(frames_, piece);
  return {rounded<T>(frame.rotation * force), rounded<T>(frame.turned_axis(torque_of(moment)))};
}

template <Real T, int Dim>
SUPPLE_INLINE void Readings<T, Dim>::to_world(const std::vector<Touch<T, Dim>>& local, const Frames<Dim>& frames,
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

SUPPLE_FOR_SPACES(CLASS, Readings)

}  // namespace supple::detail
