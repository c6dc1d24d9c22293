#pragma once

#include <functional>
#include <iosfwd>

#include "supple/core/progress.hpp"

namespace supple::example {

/// Seconds on a steady clock, from an arbitrary start.
[[nodiscard]] double seconds_now();

[[nodiscard]] bool stderr_is_terminal();

/// Shows each stage's progress and the time remaining: on a terminal as a bar, elsewhere as a line every ten
/// seconds. A stage that took a second or more leaves a line with its time. `stream` must outlive the callback.
[[nodiscard]] ProgressCallback progress_bar(std::ostream& stream, bool terminal,
                                            std::function<double()> clock = seconds_now);

}  // namespace supple::example
