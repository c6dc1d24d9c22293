#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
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
  std::function<void(const DentTrainingReport&)> report = {};  ///< Is told how each dent's training went.
};

/// Prepares any method for a subspace and a collider: builds the corrections, and for those that learn, makes ground
/// truth and trains them.
template <class Method>
[[nodiscard]] Method train(const typename Method::SubspaceType& subspace, const typename Method::ColliderType& collider,
                           const TrainOptions& options = {}, const typename Method::ElasticityType& elasticity = {}) {
  using S = typename Method::SubspaceType;
  using R = typename Method::CorrectionType;
  detail::check(options.training);
  detail::report(options.progress, {"corrections", 0, 1});
  R correction = detail::assemble(std::type_identity<R>(), [&]<class Part>(std::type_identity<Part> /*part*/) {
    if constexpr (std::constructible_from<Part, S, ContactCentricOptions, Random>) {
      return Part(subspace, options.dent, Random(options.training.fit.seed));
    } else {
      return detail::make_policy<Part>(subspace);
    }
  });
  detail::report(options.progress, {"corrections", 1, 1});

  detail::for_each_part(correction, [&]<class Part>(Part& part) {
    if constexpr (requires { part.network(); }) {
      const DentTrainingReport report =
          train_dent(part, subspace, detail::Corrected<S, R>{&subspace, &correction}, elasticity, collider,
                     options.contact, options.training, options.progress);
      if (options.report) {
        options.report(report);
      }
    }
  });
  return Method(subspace, {collider}, std::move(correction), options.contact, elasticity);
}

/// The same from a body. A subspace other than `Bgbc` gets its default options.
template <class Method>
[[nodiscard]] Method train(const Body<typename Method::Scalar, Method::dim>& body,
                           const typename Method::ColliderType& collider, const TrainOptions& options = {},
                           const typename Method::ElasticityType& elasticity = {}) {
  using S = typename Method::SubspaceType;
  detail::check(options.training);
  detail::report(options.progress, {"subspace", 0, 1});
  const S subspace = [&] {
    if constexpr (std::constructible_from<S, decltype(body), BgbcOptions>) {
      return S(body, options.subspace);
    } else {
      return S(body);
    }
  }();
  detail::report(options.progress, {"subspace", 1, 1});
  return train<Method>(subspace, collider, options, elasticity);
}

}  // namespace supple
