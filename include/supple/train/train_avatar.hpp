#pragma once

#include "supple/core/hide_macros.inc"

#include <vector>

#include "supple/train/avatar.hpp"
#include "supple/train/train.hpp"

namespace supple {

/// An avatar with a contact correction, which is prepared in the rest pose and serves every other (Romero 2024, 5.5).
/// One that learns is trained on the `colliders`. The avatar has none yet.
template <class Method, Real T>
  requires JointedSubspace<typename Method::SubspaceType> && ReducedSubspace<typename Method::SubspaceType>
[[nodiscard]] Method train_avatar(const Flesh<T>& flesh, const typename Method::SubspaceType& subspace,
                                  const std::vector<typename Method::ColliderType>& colliders = {},
                                  const TrainOptions& options = {.contact = {.softness = 0.01}}) {
  using AtRest = Simulator<ReducedSpace<T, 3>, FungSkin, BackwardEuler<T>, typename Method::ColliderType,
                           typename Method::CorrectionType>;
  const AtRest trained = [&] {
    if constexpr (detail::learns_a_dent<typename Method::CorrectionType>) {
      return train_on<AtRest>(subspace.rest_space(), colliders, options, skin_material(flesh));
    } else {
      return train<AtRest>(subspace.rest_space(), options, skin_material(flesh));
    }
  }();
  return make_avatar<Method>(flesh, subspace, {}, options.contact, dent_on(subspace, trained.correction()));
}

}  // namespace supple

#include "supple/core/restore_macros.inc"
