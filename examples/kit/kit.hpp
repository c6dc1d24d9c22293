#pragma once

#include <filesystem>
#include <utility>
#include <vector>

#include "supple/collider/grid_sdf.hpp"
#include "supple/collider/primitives.hpp"
#include "supple/elasticity/stable_neo_hookean.hpp"
#include "supple/train/train.hpp"
#include "support/playing.hpp"

/// The handle corrections and their two baselines, apart from the examples so that they are compiled once.
namespace kit {

template <int Dim>
using Points = supple::Points<float, Dim>;
template <int Dim>
using Pose = supple::Pose<float, Dim>;
using State = supple::Vector<float>;

template <class C>
struct Kit {
  static constexpr int dim = C::dim;
  using Subspace = supple::Bgbc<float, dim>;
  using Correction = supple::Sum<supple::Internal<float, dim>, supple::ObjectCentric<float, dim>>;
  using Samples = supple::detail::HandleSamples<float, dim>;
  using Snapshots = std::vector<supple::Snapshot<float, dim>>;
  using Model = supple::AnySimulator<float, dim>;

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
  [[nodiscard]] Correction untrained() const;  ///< The cushion alone.
  [[nodiscard]] Correction train(const std::vector<C>& colliders, const Samples& samples) const;
};

using Flat = Kit<supple::GridSdf<float, 2>>;
using Solid = Kit<supple::Sphere<float, 3>>;

}  // namespace kit
