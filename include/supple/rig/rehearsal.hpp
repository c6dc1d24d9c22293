#pragma once

#include <cstdint>

#include "supple/rig/animation.hpp"

namespace supple::detail {

/// See `rehearse`. `metre` is a person's, in the skeleton's units.
[[nodiscard]] Animation rehearsal(const Skeleton& skeleton, double metre, double seconds, std::uint64_t seed,
                                  double spell);

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/rig/rehearsal.ipp"
#endif
