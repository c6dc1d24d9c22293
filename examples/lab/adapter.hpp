#pragma once

#include <memory>
#include <utility>

#include "lab/model.hpp"
#include "supple/train/evaluation.hpp"

namespace lab {

template <class Simulator>
class Adapter final : public Model {
 public:
  explicit Adapter(Simulator simulator) : simulator_(std::move(simulator)) {}

  [[nodiscard]] std::unique_ptr<Model> copy() const override { return std::make_unique<Adapter>(*this); }

  void step(const Pose& collider, float seconds) override {
    simulator_.collider(0).move_to(collider);
    simulator_.step(seconds);
  }

  void press(const Press& press, const std::function<void()>& after_step) override {
    supple::press_into(simulator_, press, after_step);
  }

  void move_top(const Pose& top) override { simulator_.move_pins(top, 1); }
  void settle() override { simulator_.settle({.tolerance = 1e-5}); }

  void show(const Pose& collider, const State& state) override {
    simulator_.collider(0).move_to(collider);
    simulator_.set_motion({state, State::Zero(state.size())});
  }

  [[nodiscard]] Pose collider_pose() const override { return simulator_.colliders().front().pose(); }
  [[nodiscard]] State state() const override { return simulator_.motion().state; }
  [[nodiscard]] Points positions() const override { return simulator_.positions(); }
  [[nodiscard]] double force() const override { return simulator_.force(0).norm(); }

 private:
  Simulator simulator_;
};

template <class Simulator>
[[nodiscard]] std::unique_ptr<Model> adapt(Simulator simulator) {
  return std::make_unique<Adapter<Simulator>>(std::move(simulator));
}

/// The same simulator with another collider.
template <class Simulator>
[[nodiscard]] std::unique_ptr<Model> adapt(const Simulator& prepared, typename Simulator::ColliderType collider) {
  return adapt(Simulator(prepared.subspace(), {std::move(collider)}, prepared.correction(), prepared.contact()));
}

}  // namespace lab
