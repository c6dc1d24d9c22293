#pragma once

#include <concepts>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "supple/correction/contact_centric.hpp"
#include "supple/simulator.hpp"
#include "supple/subspace/bgbc.hpp"
#include "supple/train/train_dent.hpp"

namespace supple {

/// Each policy reads its own part.
struct TrainOptions {
  BgbcOptions subspace = {};
  ContactOptions contact = {};
  ContactCentricOptions dent = {};
  DentTrainingOptions training = {};
  ProgressCallback progress = {};
};

/// Prepares any method for a body and a collider: builds the subspace and the corrections, and for those that learn,
/// makes ground truth and trains them. Tells `report` how that went.
template <class Method>
[[nodiscard]] Method train(const Body<typename Method::Scalar, Method::dim>& body,
                           const typename Method::ColliderType& collider, const TrainOptions& options,
                           DentTrainingReport& report) {
  using S = typename Method::SubspaceType;
  using R = typename Method::CorrectionType;
  detail::check(options.training);
  detail::report(options.progress, {"subspace", 0, 2});
  const S subspace = [&] {
    if constexpr (std::constructible_from<S, decltype(body), BgbcOptions>) {
      return S(body, options.subspace);
    } else {
      return S(body);
    }
  }();

  detail::report(options.progress, {"subspace", 1, 2});
  R correction = detail::assemble(std::type_identity<R>(), [&]<class Part>(std::type_identity<Part> /*part*/) {
    if constexpr (std::constructible_from<Part, S, ContactCentricOptions, Random>) {
      return Part(subspace, options.dent, Random(options.training.fit.seed));
    } else if constexpr (std::constructible_from<Part, S>) {
      return Part(subspace);
    } else {
      return Part();
    }
  });
  detail::report(options.progress, {"subspace", 2, 2});

  detail::for_each_part(correction, [&]<class Part>(Part& part) {
    if constexpr (requires { part.network(); }) {
      report =
          train_dent(part, subspace, detail::Corrected<S, R>{&subspace, &correction}, typename Method::ElasticityType(),
                     collider, options.contact, options.training, options.progress);
    }
  });
  return Method(subspace, {collider}, std::move(correction), options.contact);
}

template <class Method>
[[nodiscard]] Method train(const Body<typename Method::Scalar, Method::dim>& body,
                           const typename Method::ColliderType& collider, const TrainOptions& options = {}) {
  DentTrainingReport report;
  return train<Method>(body, collider, options, report);
}

}  // namespace supple
