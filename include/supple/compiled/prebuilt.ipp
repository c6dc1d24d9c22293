#pragma once

// What the library holds of each named method for solids. See `is_prebuilt`.

#include <string>
#include <utility>
#include <vector>

#include "supple/any_simulator.ipp"
#include "supple/train/train.hpp"

namespace supple::detail {

template <class Method>
Policies<typename Method::Scalar, Method::dim> compose_prebuilt(const typename Method::SubspaceType& subspace,
                                                                std::vector<typename Method::ColliderType> colliders,
                                                                typename Method::CorrectionType correction,
                                                                const ContactOptions& contact,
                                                                const typename Method::ElasticityType& elasticity) {
  return compose<typename Method::SubspaceType, typename Method::ElasticityType, DefaultSolver>(
      subspace, std::move(colliders), std::move(correction), contact, elasticity);
}

template <class Method>
Archive pack_prebuilt(const Method& simulator) {
  return pack_model(simulator);
}

template <class Method>
Method unpack_prebuilt(const Archive& archive, const std::string& expected) {
  return unpack_model<Method>(archive, expected);
}

template <class Method>
Method prepare_prebuilt(const typename Method::SubspaceType& subspace,
                        const std::vector<typename Method::ColliderType>& colliders,
                        const typename Method::ColliderType& own, const TrainOptions& given,
                        const typename Method::ElasticityType& elasticity,
                        const std::vector<Interaction<typename Method::Scalar, Method::dim>>& interactions) {
  return prepare_method<Method>(subspace, colliders, own, given, elasticity, interactions);
}

template <class Method>
Method train_prebuilt(const Body<typename Method::Scalar, Method::dim>& body,
                      const typename Method::ColliderType& collider, const TrainOptions& options,
                      const typename Method::ElasticityType& elasticity) {
  return train<Method>(subspace_for<Method>(body, options, elasticity), collider, options, elasticity);
}

}  // namespace supple::detail

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names of templates and types
#define SUPPLE_FOR_METHODS(function, T, Dim)                            \
  SUPPLE_INSTANCE_OF_FUNCTION(function<FullFem<T, Dim>>)                \
  SUPPLE_INSTANCE_OF_FUNCTION(function<LinearSubspace<T, Dim>>)         \
  SUPPLE_INSTANCE_OF_FUNCTION(function<ModalSubspace<T, Dim>>)          \
  SUPPLE_INSTANCE_OF_FUNCTION(function<HandleCorrections<T, Dim>>)      \
  SUPPLE_INSTANCE_OF_FUNCTION(function<ContactCentricLearning<T, Dim>>) \
  SUPPLE_INSTANCE_OF_FUNCTION(function<ColliderDescriptors<T, Dim>>)    \
  SUPPLE_INSTANCE_OF_FUNCTION(function<CompliantContact<T, Dim>>)       \
  SUPPLE_INSTANCE_OF_FUNCTION(function<MultiscaleContact<T, Dim>>)

#define SUPPLE_RUN_METHODS(T, Dim)                     \
  SUPPLE_FOR_METHODS(detail::compose_prebuilt, T, Dim) \
  SUPPLE_FOR_METHODS(detail::pack_prebuilt, T, Dim)    \
  SUPPLE_FOR_METHODS(detail::unpack_prebuilt, T, Dim)  \
  SUPPLE_INSTANCE_OF_FUNCTION(load_any<T, Dim>)
// NOLINTEND(bugprone-macro-parentheses)
