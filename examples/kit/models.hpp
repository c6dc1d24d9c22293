#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "kit/kit.hpp"
#include "supple/methods.hpp"
#include "supple/train/evaluation.hpp"
#include "supple/train/model_file.hpp"

namespace kit {

template <class Simulator>
class Adapter final : public Player<Simulator::dim> {
 public:
  static constexpr int dim = Simulator::dim;

  explicit Adapter(Simulator simulator) : simulator_(std::move(simulator)) {}

  [[nodiscard]] std::unique_ptr<Player<dim>> copy() const override { return std::make_unique<Adapter>(*this); }

  void step(const supple::Cue<float, dim>& cue, float seconds) override {
    cue.apply(simulator_);
    simulator_.step(seconds);
  }

  void settle(const supple::Cue<float, dim>& cue) override {
    cue.apply(simulator_);
    simulator_.settle();
  }

  void press(const supple::Press<float, dim>& press) override { supple::press_into(simulator_, press); }

  void show(const Pose<dim>& collider, const State& state) override {
    simulator_.collider(0).move_to(collider);
    simulator_.set_motion({state, State::Zero(state.size())});
  }

  [[nodiscard]] Points<dim> positions() const override { return simulator_.positions(); }
  [[nodiscard]] bool touched() const override { return !simulator_.touches().empty(); }

 private:
  Simulator simulator_;
};

template <class Simulator>
[[nodiscard]] std::unique_ptr<Player<Simulator::dim>> adapt(Simulator simulator) {
  return std::make_unique<Adapter<Simulator>>(std::move(simulator));
}

template <class S, class C>
using Plain = supple::Simulator<S, supple::StableNeoHookean, supple::BackwardEuler<float>, C, supple::NoCorrection>;

template <class C>
auto Kit<C>::reduce(const supple::Body<float, dim>& body, const supple::BgbcOptions& handles) -> Subspace {
  return Subspace(body, handles);
}

template <class C>
auto Kit<C>::prepare(const supple::Body<float, dim>& body, const C& collider, const supple::TrainOptions& options,
                     const std::filesystem::path& file) -> std::pair<Kit, Correction> {
  using Method = supple::HandleCorrections<float, dim, C>;
  if (std::error_code error; std::filesystem::exists(file, error)) {
    const auto stored = supple::load<Method>(file, body);
    if constexpr (requires { collider.same_shape(collider); }) {
      supple::detail::require(collider.same_shape(stored.colliders()[0]), file.string(),
                              ": the model is for another collider");
    }
    return {{stored.subspace(), options}, stored.correction()};
  }
  const auto trained = supple::train_on<Method>(reduce(body, options.subspace), {collider}, options);
  if (!file.empty()) {
    supple::save(trained, file);
  }
  return {{trained.subspace(), options}, trained.correction()};
}

template <class C>
auto Kit<C>::full(const std::vector<C>& colliders) const -> Model {
  return adapt(Plain<supple::FullSpace<float, dim>, C>(supple::FullSpace(subspace.body()), colliders));
}

template <class C>
auto Kit<C>::linear(const std::vector<C>& colliders) const -> Model {
  return adapt(Plain<Subspace, C>(subspace, colliders));
}

template <class C>
auto Kit<C>::corrected(const std::vector<C>& colliders, const Correction& correction) const -> Model {
  return adapt(supple::HandleCorrections<float, dim, C>(subspace, colliders, correction));
}

template <class C>
auto Kit<C>::record(const std::vector<C>& colliders,
                    const std::vector<supple::Interaction<float, dim>>& interactions) const -> Snapshots {
  const supple::StableNeoHookean material;
  if (interactions.empty()) {
    return supple::detail::HandleSampler(subspace, material, colliders, {}, options.handles.sampling, options.progress)
        .press_freely(options.handles.free_presses);
  }
  return supple::replay(subspace, material, colliders, interactions, {}, options.progress);
}

template <class C>
auto Kit<C>::sample(const std::vector<C>& colliders, const Snapshots& snapshots, supple::detail::Sampling kind) const
    -> Samples {
  return supple::detail::HandleSampler(subspace, supple::StableNeoHookean(), colliders, {}, options.handles.sampling,
                                       options.progress)(snapshots, kind);
}

template <class C>
auto Kit<C>::train(const std::vector<C>& colliders, const Samples& samples) const -> Correction {
  Correction correction(supple::Internal<float, dim>(subspace, options.internal),
                        supple::ObjectCentric<float, dim>(subspace, options.external));
  auto& [internal, external] = correction.parts();
  const supple::detail::Corrected<Subspace, Correction> base{&subspace, &correction};
  const supple::StableNeoHookean material;
  supple::detail::train_internal(internal, subspace, base, material, samples, options.handles, options.progress);
  supple::detail::train_external(external, subspace, base, material, colliders, samples, options.handles,
                                 options.progress);
  return correction;
}

}  // namespace kit
