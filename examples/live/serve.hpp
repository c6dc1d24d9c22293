#pragma once

#include <functional>
#include <string>

#include "support/page.hpp"

namespace supple::example {

inline constexpr float live_step_seconds = 1.0F / 60;

/// Runs a simulation in real time for a live page, whose address it prints, until the program is interrupted.
///
/// The page posts what the user wants, and gets the latest frame. `check` throws an `Error` for a wish that makes no
/// sense, and is called from the server's threads. `step` takes the latest wish on this thread, and returns the next
/// frame.
void serve(int port, const Page& page, std::string first_wish, const std::function<void(const std::string&)>& check,
           const std::function<std::string(const std::string&)>& step);

}  // namespace supple::example
