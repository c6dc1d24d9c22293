#pragma once

#include <algorithm>
#include <vector>

namespace supple::example {

/// The value that has a share of them below it. Zero if there are none.
[[nodiscard]] inline double quantile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  return values.empty() ? 0 : values[std::min(values.size() - 1, static_cast<std::size_t>(share * values.size()))];
}

[[nodiscard]] inline double median(const std::vector<double>& values) { return quantile(values, 0.5); }

}  // namespace supple::example
