#pragma once

#include <filesystem>
#include <memory>
#include <utility>
#include <vector>

#include "supple/collider/grid_sdf.hpp"
#include "supple/collider/primitives.hpp"
#include "supple/elasticity/stable_neo_hookean.hpp"
#include "supple/train/train.hpp"

/// The handle corrections and their two baselines behind one interface, so that they are compiled once.
namespace kit {

template <int Dim>
using Points = supple::Points<float, Dim>;
template <int Dim>
using Pose = supple::Pose<float, Dim>;
using State = supple::Vector<float>;

template <int Dim>
class Player {
 public:
  virtual ~Player() = default;

  [[nodiscard]] virtual std::unique_ptr<Player> copy() const = 0;

  virtual void step(const supple::Cue<float, Dim>& cue, float seconds) = 0;
  virtual void settle(const supple::Cue<float, Dim>& cue) = 0;
  virtual void press(const supple::Press<float, Dim>& press) = 0;  ///< See `supple::press_into`.
  virtual void show(const Pose<Dim>& collider, const State& state) = 0;

  [[nodiscard]] virtual Points<Dim> positions() const = 0;
  [[nodiscard]] virtual bool touched() const = 0;

 protected:
  Player() = default;
  Player(const Player&) = default;
  Player(Player&&) noexcept = default;
  Player& operator=(const Player&) = default;
  Player& operator=(Player&&) noexcept = default;
};

template <class C>
struct Kit {
  static constexpr int dim = C::dim;
  using Subspace = supple::Bgbc<float, dim>;
  using Correction = supple::Sum<supple::Internal<float, dim>, supple::ObjectCentric<float, dim>>;
  using Samples = supple::detail::HandleSamples<float, dim>;
  using Snapshots = std::vector<supple::Snapshot<float, dim>>;
  using Model = std::unique_ptr<Player<dim>>;

  Subspace subspace;
  supple::TrainOptions options;

  [[nodiscard]] static Subspace reduce(const supple::Body<float, dim>& body, const supple::BgbcOptions& handles);

  /// Trains on slow presses. A `file`, if one is named, is loaded if it exists, and otherwise written.
  [[nodiscard]] static std::pair<Kit, Correction> prepare(const supple::Body<float, dim>& body, const C& collider,
                                                          const supple::TrainOptions& options,
                                                          const std::filesystem::path& file);

  [[nodiscard]] Model full(const std::vector<C>& colliders) const;
  [[nodiscard]] Model linear(const std::vector<C>& colliders) const;
  [[nodiscard]] Model corrected(const std::vector<C>& colliders, const Correction& correction) const;

  /// Without interactions, from slow presses.
  [[nodiscard]] Snapshots record(const std::vector<C>& colliders,
                                 const std::vector<supple::Interaction<float, dim>>& interactions) const;
  [[nodiscard]] Samples sample(const std::vector<C>& colliders, const Snapshots& snapshots,
                               supple::detail::Sampling kind) const;
  [[nodiscard]] Correction train(const std::vector<C>& colliders, const Samples& samples) const;
};

using Flat = Kit<supple::GridSdf<float, 2>>;
using Solid = Kit<supple::Sphere<float, 3>>;

}  // namespace kit
