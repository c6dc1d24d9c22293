#pragma once

#include <concepts>
#include <string>
#include <type_traits>

#include "supple/correction/sum.hpp"
#include "supple/io/stored_format.hpp"

/// What the model files of all methods share.
namespace supple::detail {

template <class R>
[[nodiscard]] std::string part_names(std::type_identity<R> /*correction*/) {
  return concatenate(" + ", R::name);
}

template <class... Parts>
[[nodiscard]] std::string part_names(std::type_identity<Sum<Parts...>> /*sum*/) {
  return (std::string() + ... + part_names(std::type_identity<Parts>()));
}

/// The policies that shape what is stored. The precision does not, and may differ on loading.
template <class Method>
[[nodiscard]] std::string policy_names() {
  return concatenate(Method::SubspaceType::name, " ", Method::ElasticityType::name,
                     part_names(std::type_identity<typename Method::CorrectionType>()));
}

[[nodiscard]] inline Archive begin_model(const std::string& method) {
  Archive archive = model_format.begin();
  archive.notes["method"] = method;
  return archive;
}

inline void check_model(const Archive& archive, const std::string& method) {
  model_format.check(archive);
  require(archive.note("method") == method, "the model is for another method: ", archive.note("method"), ", not ",
          method);
}

template <class Policy>
void save_if_any(const Policy& policy, Archive& archive) {
  if constexpr (requires { policy.save(archive); }) {
    policy.save(archive);
  }
}

/// A policy that stores nothing is made afresh.
template <class Policy, class Owner>
[[nodiscard]] Policy restore(const Owner& owner, const Archive& archive) {
  if constexpr (std::constructible_from<Policy, Owner, Archive>) {
    return Policy(owner, archive);
  } else {
    return make_policy<Policy>(owner);
  }
}

}  // namespace supple::detail
