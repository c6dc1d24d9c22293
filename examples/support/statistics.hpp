#pragma once

#include <algorithm>
#include <vector>

namespace supple::example {

/// Zero if there are none.
[[nodiscard]] inline double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values.empty() ? 0 : values[values.size() / 2];
}

}  // namespace supple::example
