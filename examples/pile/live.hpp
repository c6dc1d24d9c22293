#pragma once

#include "pile/heap.hpp"

namespace supple::example::pile {

/// Simulates a heap in real time, for a page on which the mouse picks bodies up and throws them. It prints the page's
/// address, and returns when the program is interrupted.
void play_live(const Heap& start, int port);

}  // namespace supple::example::pile
