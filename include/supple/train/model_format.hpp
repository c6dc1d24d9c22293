#pragma once

#include <string>
#include <type_traits>

#include "supple/correction/sum.hpp"
#include "supple/io/archive.hpp"

/// What every model file begins with.
namespace supple {

inline constexpr int model_format_version = 1;

namespace detail {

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
  return {{}, {{"format", "supple model"}, {"version", concatenate(model_format_version)}, {"method", method}}};
}

inline void check_model(const Archive& archive, const std::string& method) {
  require(archive.notes.contains("format") && archive.note("format") == "supple model", "this is not a supple model");
  require(archive.note("version") == concatenate(model_format_version), "the model has format version ",
          archive.note("version"), ", but this version of supple reads up to ", model_format_version);
  require(archive.note("method") == method, "the model is for another method: ", archive.note("method"), ", not ",
          method);
}

}  // namespace detail
}  // namespace supple
