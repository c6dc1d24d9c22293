#pragma once

#include <algorithm>
#include <vector>

#include "supple/contact/compliant/layout.hpp"

namespace supple::detail {

template <Real T>
SUPPLE_INLINE std::vector<Indices> ComplianceLayout<T>::colours() const {
  std::vector<Indices> groups;
  std::vector<std::vector<bool>> taken;
  for (int i = 0; i < std::ssize(balls); ++i) {
    const auto free = std::ranges::find_if(taken, [&](const std::vector<bool>& flags) {
      return std::ranges::none_of(at(balls, i), [&](int vertex) { return flags[static_cast<std::size_t>(vertex)]; });
    });
    const Index colour = free - taken.begin();
    if (colour == std::ssize(taken)) {
      taken.emplace_back(nearest.size());
      groups.emplace_back();
    }
    at(groups, colour).push_back(i);
    for (const int vertex : at(balls, i)) {
      at(taken, colour)[static_cast<std::size_t>(vertex)] = true;
    }
  }
  return groups;
}

SUPPLE_FOR_SCALARS(STRUCT, ComplianceLayout)

}  // namespace supple::detail
