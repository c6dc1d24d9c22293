#pragma once

#include "poke/results.hpp"

namespace poke {

/// Simulates one of the comparison's models in real time, for a page on which the mouse drags the collider. It prints
/// the page's address, and returns when the program is interrupted.
void play_live(const lab::Specimen& specimen, const lab::Tool& tool, const Comparison& comparison, int port);

}  // namespace poke
