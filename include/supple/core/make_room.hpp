#pragma once

#include <cstddef>

namespace supple::detail {

/// Lets each of the lists hold `count` items without allocating.
template <class... Lists>
void make_room(std::ptrdiff_t count, Lists&... lists) {
  (lists.reserve(static_cast<std::size_t>(count)), ...);
}

}  // namespace supple::detail
