#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <any>
#include <concepts>
#include <functional>
#include <limits>
#include <type_traits>
#include <utility>
#include <vector>

#include "supple/collider/any_collider.hpp"
#include "supple/collider/descriptor_sdf.hpp"
#include "supple/correction/compliance.hpp"
#include "supple/correction/descriptor_field.hpp"
#include "supple/correction/multiscale.hpp"
#include "supple/elasticity/linearized.hpp"
#include "supple/elasticity/stable_neo_hookean.hpp"
#include "supple/geometry/collider_library.hpp"
#include "supple/simulator.hpp"
#include "supple/subspace/bgbc.hpp"
#include "supple/subspace/floating_modes.hpp"
#include "supple/train/actuation.hpp"
#include "supple/train/full_twin.hpp"
#include "supple/train/preparation.hpp"
#include "supple/train/train_dent.hpp"
#include "supple/train/train_handles.hpp"

namespace supple {

/// Each policy reads its own part.
struct TrainOptions {
  BgbcOptions subspace = {};
  ContactOptions contact = {};
  ContactCentricOptions dent = {};  ///< For `ContactCentric`. `DescriptorField` has its own.
  DescriptorOptions descriptors = {};
  ComplianceOptions compliance = {};
  InternalOptions internal = {};
  ObjectCentricOptions external = {};
  DentTrainingOptions training = {};   ///< For `ContactCentric` and `DescriptorField`.
  HandleTrainingOptions handles = {};  ///< For `Internal` and `ObjectCentric`.
  std::uint64_t seed = 0;              ///< Is added to the seed of every stage.
  ProgressCallback progress = {};
  std::function<void(const DentTrainingReport&)> report = {};  ///< Is told how each dent's training went.
  MultiscaleOptions multiscale = {};
  FloatingModesOptions modes = {};

  /// Options for corrections of your own. One that names a type `Options` is made from its subspace and the entry of
  /// that type, or the default.
  std::vector<std::any> custom = {};
};

namespace detail {

template <class R>
inline constexpr bool learns_a_dent =
    count_parts(std::type_identity<R>(), []<class Part>(std::type_identity<Part> /*part*/) {
      return requires(Part part) { part.network(); };
    }) > 0;

template <class R, Real T, int Dim>
inline constexpr int external_parts =
    count_parts(std::type_identity<R>(), []<class Part>(std::type_identity<Part> /*part*/) {
      return std::same_as<Part, ObjectCentric<T, Dim>>;
    });

template <class R, Real T, int Dim>
inline constexpr int compliant_parts =
    count_parts(std::type_identity<R>(),
                []<class Part>(std::type_identity<Part> /*part*/) { return std::same_as<Part, Compliance<T, Dim>>; });

/// Refuses, before any work, what is wrong with the options or would not fit in memory.
template <class Method, Real T, int Dim>
void check_request([[maybe_unused]] const Body<T, Dim>& body, const TrainOptions& options) {
  check(options.training);
  if constexpr (compliant_parts<typename Method::CorrectionType, T, Dim> > 0) {
    Compliance<T, Dim>::require_memory(body, options.compliance);
  }
  if constexpr (!NodalSubspace<typename Method::SubspaceType> &&
                has_surface_part<typename Method::CorrectionType, typename Method::SubspaceType>) {
    Multiscale<T, Dim>::require_memory(body, options.multiscale);
  }
}

/// With the seed handed to every stage. Throws if they ask for files that the training would not write.
template <class Method>
[[nodiscard]] TrainOptions resolved(TrainOptions options) {
  using R = typename Method::CorrectionType;
  constexpr bool learns_from_use = has_softening_part<R> || external_parts<R, typename Method::Scalar, Method::dim> > 0;
  require(
      learns_a_dent<R> || !learns_from_use || (options.training.data.empty() && options.training.checkpoint.empty()),
      "only a learned dent keeps its ground truth in a folder, or has a checkpoint");
  for (std::uint64_t* const seed : {&options.training.fit.seed, &options.handles.sampling.seed,
                                    &options.handles.internal.fit.seed, &options.handles.external.fit.seed}) {
    *seed += options.seed;
  }
  return options;
}

template <class Part>
[[nodiscard]] typename Part::Options custom_options(const TrainOptions& options) {
  for (const std::any& entry : options.custom) {
    if (const auto* const own = std::any_cast<typename Part::Options>(&entry)) {
      return *own;
    }
  }
  return {};
}

/// The body with its material's own moduli. The usual material has Hooke's.
template <Real T, int Dim, Elasticity E>
[[nodiscard]] Body<T, Dim> with_moduli(const Body<T, Dim>& body, [[maybe_unused]] const E& elasticity) {
  if constexpr (std::same_as<E, StableNeoHookean>) {
    return body;
  } else {
    return body.rest_moduli().empty() ? linearized(body, elasticity) : body;
  }
}

/// The corrections with their options, before any training.
template <class Method>
[[nodiscard]] typename Method::CorrectionType untrained(
    typename Method::SubspaceType subspace, [[maybe_unused]] const typename Method::ColliderType& collider,
    const TrainOptions& options, [[maybe_unused]] const typename Method::ElasticityType& elasticity = {}) {
  using S = typename Method::SubspaceType;
  check_request<Method>(subspace.body(), options);
  if constexpr (requires { subspace.take_moduli(subspace.body()); }) {
    subspace.take_moduli(with_moduli(subspace.body(), elasticity));
  }
  std::size_t taken = 0;
  report(options.progress, {"corrections", 0, 1});
  const Random random(options.training.fit.seed);
  DescriptorOptions descriptors = options.descriptors;
  if constexpr (DescribedCollider<typename Method::ColliderType>) {
    descriptors.radius = collider.radius();
    descriptors.smoothing = collider.smoothing();
  }
  auto correction = assemble(
      std::type_identity<typename Method::CorrectionType>(), [&]<class Part>(std::type_identity<Part> /*part*/) {
        if constexpr (std::constructible_from<Part, S, DescriptorOptions, Random>) {
          return Part(subspace, descriptors, random);
        } else if constexpr (std::constructible_from<Part, S, ContactCentricOptions, Random>) {
          return Part(subspace, options.dent, random);
        } else if constexpr (std::constructible_from<Part, S, ComplianceOptions, ProgressCallback>) {
          return Part(subspace, options.compliance, options.progress);
        } else if constexpr (std::constructible_from<Part, S, MultiscaleOptions, ProgressCallback>) {
          return Part(subspace, options.multiscale, options.progress);
        } else if constexpr (std::constructible_from<Part, S, InternalOptions>) {
          return Part(subspace, options.internal);
        } else if constexpr (std::constructible_from<Part, S, ObjectCentricOptions>) {
          return Part(subspace, options.external);
        } else if constexpr (requires { Part(subspace, typename Part::Options()); }) {
          taken += static_cast<std::size_t>(std::ranges::count_if(
              options.custom, [](const std::any& entry) { return entry.type() == typeid(typename Part::Options); }));
          return Part(subspace, custom_options<Part>(options));
        } else {
          return make_policy<Part>(subspace);
        }
      });
  require(taken >= options.custom.size(), "no correction of this method takes one of the custom options");
  report(options.progress, {"corrections", 1, 1});
  return correction;
}

/// It refers to `subspace` and `correction`.
template <class S, class R, class E, class C>
[[nodiscard]] TrainingSetup<S, E, C, Corrected<S, R>> setup_of(const S& subspace, const R& correction,
                                                               const E& elasticity, const std::vector<C>& colliders,
                                                               const TrainOptions& options) {
  return {subspace,
          {&subspace, &correction},
          elasticity,
          colliders,
          options.contact,
          options.training.sampling,
          options.training.fit.seed};
}

/// Trains the `Internal` and `ObjectCentric` parts of a correction, if it has any, from one set of samples.
template <class S, class R, class E, class C, Real T, int Dim>
void train_handle_parts([[maybe_unused]] const S& subspace, R& correction, [[maybe_unused]] const E& elasticity,
                        [[maybe_unused]] const std::vector<C>& colliders, [[maybe_unused]] const TrainOptions& options,
                        [[maybe_unused]] const std::vector<Interaction<T, Dim>>& interactions) {
  if constexpr (has_softening_part<R> || external_parts<R, T, Dim> > 0) {
    constexpr bool presses = external_parts<R, T, Dim> > 0;
    HandleSamplingOptions sampling = options.handles.sampling;
    require(sampling.constraint == Constraint::projection || presses || !has_dent_part<R, S, C>,
            "a correction that is summed with a dent must be trained under the projection, not with fixed handles");
    const HandleSampler sampler(subspace, elasticity, colliders, options.contact, sampling, options.progress);
    const auto snapshots = interactions.empty()
                               ? sampler.press_freely(options.handles.free_presses)
                               : sampler.with_traversals(replay(subspace, elasticity, colliders, interactions,
                                                                options.contact, options.progress));
    const auto samples = sampler(snapshots, presses ? Sampling::training : Sampling::free);
    const Corrected<S, R> base{&subspace, &correction};
    for_each_part(correction, [&]<class Part>(Part& part) {
      if constexpr (std::same_as<Part, Internal<T, Dim>>) {
        if (sampling.internal) {
          train_internal(part, subspace, base, elasticity, samples, options.handles, options.progress);
        }
      } else if constexpr (std::same_as<Part, ObjectCentric<T, Dim>>) {
        train_external(part, subspace, base, elasticity, colliders, samples, options.handles, options.progress);
      }
    });
  }
}

/// See `train_on`. The simulator gets the collider `own`.
template <class Method>
[[nodiscard]] Method prepare_method(
    const typename Method::SubspaceType& subspace, const std::vector<typename Method::ColliderType>& colliders,
    const typename Method::ColliderType& own, const TrainOptions& given,
    const typename Method::ElasticityType& elasticity,
    const std::vector<Interaction<typename Method::Scalar, Method::dim>>& interactions) {
  const TrainOptions options = resolved<Method>(given);
  auto correction = untrained<Method>(subspace, colliders.front(), options, elasticity);
  train_handle_parts(subspace, correction, elasticity, colliders, options, interactions);
  if constexpr (ReducedSubspace<typename Method::SubspaceType>) {
    for_each_part(correction, [&]<class Part>(Part& part) {
      if constexpr (requires { part.network(); }) {
        const DentTrainingReport outcome = train_dent(
            part, setup_of(subspace, correction, elasticity, colliders, options), options.training, options.progress);
        if (options.report) {
          options.report(outcome);
        }
      }
    });
  }
  for_each_part(correction, [&]([[maybe_unused]] auto& part) {
    if constexpr (requires { part.prepare(subspace, elasticity, colliders, options.progress); }) {
      part.prepare(subspace, elasticity, colliders, options.progress);
    }
  });
  return Method(subspace, {own}, std::move(correction), options.contact, elasticity);
}

/// Cavities of less than a hundredth of the body's volume are taken for flaws.
template <Real T, int Dim>
[[nodiscard]] std::vector<Actuator<Dim>> large_cavities(const Body<T, Dim>& body) {
  std::vector<Actuator<Dim>> found = cavities(body);
  std::erase_if(found, [&](const Actuator<Dim>& one) { return one.volume() < 0.01 * std::pow(body.size(), Dim); });
  return found;
}

template <class Method>
[[nodiscard]] typename Method::SubspaceType subspace_for(
    const Body<typename Method::Scalar, Method::dim>& given, const TrainOptions& options,
    const typename Method::ElasticityType& elasticity,
    [[maybe_unused]] const std::vector<Actuator<Method::dim>>& actuators = {}) {
  using S = typename Method::SubspaceType;
  check_request<Method>(given, options);
  report(options.progress, {"subspace", 0, 1});
  const auto body = with_moduli(given, elasticity);
  S subspace = [&] {
    if constexpr (std::constructible_from<S, decltype(body), BgbcOptions>) {
      return S(body, options.subspace);
    } else if constexpr (FloatingSubspace<S>) {
      const auto driven = actuators.empty() ? large_cavities(body) : actuators;
      if (driven.empty()) {
        return S(body, options.modes);
      }
      auto full = full_twin(body, elasticity);
      return S(body, options.modes, actuated_shapes<typename S::Scalar, S::dim>(full, driven, options.progress));
    } else {
      return S(body);
    }
  }();
  report(options.progress, {"subspace", 1, 1});
  return subspace;
}

template <class Method>
inline constexpr bool training_is_prebuilt = is_prebuilt<Method> && std::same_as<typename Method::Scalar, float>;

// `train` and `prepare_method` for such a method. Only the library has their bodies.
template <class Method>
[[nodiscard]] Method train_prebuilt(const Body<typename Method::Scalar, Method::dim>& body,
                                    const typename Method::ColliderType& collider, const TrainOptions& options,
                                    const typename Method::ElasticityType& elasticity);
template <class Method>
[[nodiscard]] Method prepare_prebuilt(
    const typename Method::SubspaceType& subspace, const std::vector<typename Method::ColliderType>& colliders,
    const typename Method::ColliderType& own, const TrainOptions& given,
    const typename Method::ElasticityType& elasticity,
    const std::vector<Interaction<typename Method::Scalar, Method::dim>>& interactions);

template <class Method, class... Arguments>
[[nodiscard]] Method prepare(const Arguments&... arguments) {
  if constexpr (training_is_prebuilt<Method>) {
    return prepare_prebuilt<Method>(arguments...);
  } else {
    return prepare_method<Method>(arguments...);
  }
}

}  // namespace detail

/// What a method is trained on by default: its collider, or if that has descriptors, `shapes::collider_library` at 0.4
/// of the body's size, and never the collider itself.
template <Collider C>
[[nodiscard]] std::vector<C> training_colliders([[maybe_unused]] const Body<typename C::Scalar, C::dim>& body,
                                                const C& collider,
                                                [[maybe_unused]] const ProgressCallback& progress = {}) {
  if constexpr (DescribedCollider<C>) {
    using T = typename C::Scalar;
    return describe(shapes::collider_library<T, C::dim>(T(0.4) * body.size()), collider.radius(),
                    {.smoothing = collider.smoothing()}, progress);
  } else {
    return {collider};
  }
}

/// Prepares any method for a subspace: builds the corrections, and for those that learn, makes ground truth with
/// `colliders` and trains them. The simulator gets the first of them. Handle corrections take their states from the
/// `interactions`, or if there are none, from slow presses.
template <class Method>
[[nodiscard]] Method train_on(const typename Method::SubspaceType& subspace,
                              const std::vector<typename Method::ColliderType>& colliders,
                              const TrainOptions& given = {}, const typename Method::ElasticityType& elasticity = {},
                              const std::vector<Interaction<typename Method::Scalar, Method::dim>>& interactions = {}) {
  detail::require(!colliders.empty(), "there is no collider to train on");
  return detail::prepare<Method>(subspace, colliders, colliders.front(), given, elasticity, interactions);
}

/// The same with colliders that become the method's `AnyCollider`s.
template <class Method, Collider C>
  requires(!std::same_as<C, typename Method::ColliderType> && std::convertible_to<C, typename Method::ColliderType>)
[[nodiscard]] Method train_on(const typename Method::SubspaceType& subspace, const std::vector<C>& colliders,
                              const TrainOptions& given = {}, const typename Method::ElasticityType& elasticity = {},
                              const std::vector<Interaction<typename Method::Scalar, Method::dim>>& interactions = {}) {
  return train_on<Method>(subspace, std::vector<typename Method::ColliderType>(colliders.begin(), colliders.end()),
                          given, elasticity, interactions);
}

/// Makes one job's share of the ground truth that `train_on` would, in the folder `options.training.data`.
template <class Method>
  requires detail::learns_a_dent<typename Method::CorrectionType>
GenerationReport generate_ground_truth(const typename Method::SubspaceType& subspace,
                                       const std::vector<typename Method::ColliderType>& colliders,
                                       const TrainOptions& given, const JobShare& share = {},
                                       const typename Method::ElasticityType& elasticity = {}) {
  detail::require(!colliders.empty(), "there is no collider to train on");
  const TrainOptions options = detail::resolved<Method>(given);
  detail::require(!options.training.data.empty(), "ground truth needs a folder to go to");
  auto correction = detail::untrained<Method>(subspace, colliders.front(), options, elasticity);
  detail::train_handle_parts(subspace, correction, elasticity, colliders, options,
                             std::vector<Interaction<typename Method::Scalar, Method::dim>>());
  const auto setup = detail::setup_of(subspace, correction, elasticity, colliders, options);
  return setup.fill({options.training.data, setup.plan()}, share, options.progress);
}

/// Trains on the `training_colliders`, and gives the simulator `collider`.
template <class Method>
[[nodiscard]] Method train(const typename Method::SubspaceType& subspace, const typename Method::ColliderType& collider,
                           const TrainOptions& options = {}, const typename Method::ElasticityType& elasticity = {}) {
  detail::check(options.training);
  return detail::prepare<Method>(subspace, training_colliders(subspace.body(), collider, options.progress), collider,
                                 options, elasticity, std::vector<Interaction<typename Method::Scalar, Method::dim>>());
}

/// The same from a body. A subspace other than `Bgbc` or `FloatingModes` gets its default options. Floating modes learn
/// what a pressure in each closed cavity does.
template <class Method>
[[nodiscard]] Method train(const Body<typename Method::Scalar, Method::dim>& body,
                           const typename Method::ColliderType& collider, const TrainOptions& options = {},
                           const typename Method::ElasticityType& elasticity = {}) {
  if constexpr (detail::training_is_prebuilt<Method>) {
    return detail::train_prebuilt<Method>(body, collider, options, elasticity);
  } else {
    return train<Method>(detail::subspace_for<Method>(body, options, elasticity), collider, options, elasticity);
  }
}

/// Prepares a method that learns nothing from a collider, and has none yet. It starts from a body or from a subspace.
template <class Method, class Source>
  requires std::same_as<typename Method::ColliderType, AnyCollider<typename Method::Scalar, Method::dim>> &&
           (!detail::reads_poses<typename Method::CorrectionType, typename Method::SubspaceType,
                                 typename Method::ColliderType>)
[[nodiscard]] Method train(const Source& source, const TrainOptions& options = {},
                           const typename Method::ElasticityType& elasticity = {}) {
  // What is prepared does not depend on the collider, and this one is too small to touch anything.
  using T = typename Method::Scalar;
  const Sphere<T, Method::dim> speck(std::numeric_limits<T>::min());
  auto simulator = train<Method>(source, typename Method::ColliderType(speck), options, elasticity);
  simulator.remove_collider(0);
  return simulator;
}

/// The same with actuators, which the simulator gets in their order, at their neutral inputs. Floating modes learn what
/// they do, up to the input that each has been given, or if none, up to a large bend or stretch.
template <class Method>
  requires FloatingSubspace<typename Method::SubspaceType>
[[nodiscard]] Method train(const Body<typename Method::Scalar, Method::dim>& body,
                           const std::vector<Actuator<Method::dim>>& actuators, const TrainOptions& options = {},
                           const typename Method::ElasticityType& elasticity = {}) {
  auto simulator =
      train<Method>(detail::subspace_for<Method>(body, options, elasticity, actuators), options, elasticity);
  for (Actuator<Method::dim> actuator : actuators) {
    actuator.set_input(actuator.neutral_input());
    simulator.add_actuator(std::move(actuator));
  }
  return simulator;
}

}  // namespace supple

#include "supple/core/restore_macros.inc"
