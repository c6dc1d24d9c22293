#pragma once

#include "supple/body/body.hpp"

namespace supple::bench {

/// The energy of a stable Neo-Hookean body, whose gradient is added to `slopes`, by the library's own material but one
/// cell at a time.
double one_lane_gradient(const Body<float, 3>& body, const Points<float, 3>& displacements, Points<float, 3>& slopes);

}  // namespace supple::bench
