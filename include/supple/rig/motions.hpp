#pragma once

#include "supple/core/hide_macros.inc"

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>

#include "supple/core/wander.hpp"
#include "supple/rig/parametric_body.hpp"

/// Generated motions. Each begins still. The clips are for `mannequin_skeleton`, and `retarget` puts them on any
/// humanoid.
namespace supple {

namespace detail {

/// SMPL's joints for a person of 1.75 m, who stands on y = 0 in an A pose and looks along z.
[[nodiscard]] Skeleton mannequin_skeleton();

/// `mix(seconds)` gives the shares of running, jumping and twisting. A seed other than zero varies pace and heading.
[[nodiscard]] Clip perform(std::string name, double seconds, std::uint64_t seed,
                           const std::function<Eigen::Array3d(double)>& mix);

}  // namespace detail

namespace motions {

// A seed other than zero varies the pace, the vigour and the heading.

[[nodiscard]] Clip run(double seconds, std::uint64_t seed = 0);

[[nodiscard]] Clip jump(double seconds, std::uint64_t seed = 0);

[[nodiscard]] Clip twist(double seconds, std::uint64_t seed = 0);

/// The three in a random order, each for about `spell` seconds.
[[nodiscard]] Clip medley(double seconds, std::uint64_t seed, double spell = 2);

/// For any skeleton: its first bone is shaken by about `reach`, and every bone turns at random, by about `angle`.
[[nodiscard]] Animation shake(const Skeleton& skeleton, double seconds, double reach, std::uint64_t seed,
                              double angle = 0.25);

}  // namespace motions
}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/rig/motions.ipp"
#endif

#include "supple/core/restore_macros.inc"
