#pragma once

#include <string_view>
#include <tuple>
#include <utility>

#include "supple/correction/concept.hpp"

namespace supple {

/// Several corrections, applied in order, each to what the earlier ones gave. List the smooth ones first, then dents,
/// then those for display: that is the order in which a step reaches them.
template <Correction... Parts>
class Sum {
 public:
  static constexpr std::string_view name = "Sum";

  explicit(sizeof...(Parts) > 0) Sum(Parts... parts) : parts_(std::move(parts)...) {}

  [[nodiscard]] std::tuple<Parts...>& parts() { return parts_; }
  [[nodiscard]] const std::tuple<Parts...>& parts() const { return parts_; }

 private:
  std::tuple<Parts...> parts_;
};

using NoCorrection = Sum<>;

static_assert(Correction<NoCorrection>);

}  // namespace supple
