#pragma once

#include <functional>
#include <utility>

#include "lab/specimen.hpp"
#include "supple/subspace/bgbc.hpp"
#include "supple/train/press.hpp"
#include "support/playing.hpp"

namespace lab {

using Press = supple::Press<float, 3>;
using State = supple::Vector<float>;
using Subspace = supple::Bgbc<float, 3>;

using Model = supple::AnySimulator<float, 3>;  ///< With one collider.

/// A prepared method. It gives a model at rest.
using Method = std::function<Model(const Tool&)>;

/// A prepared simulator with another collider.
template <class Simulator>
[[nodiscard]] Model with_collider(const Simulator& prepared, typename Simulator::ColliderType collider) {
  return Simulator(prepared.subspace(), {std::move(collider)}, prepared.correction(), prepared.contact());
}

[[nodiscard]] Method full_model(const Specimen& specimen);
[[nodiscard]] Method linear_subspace(const Subspace& subspace);

}  // namespace lab
