#pragma once

#include <vector>

#include "compare/scores.hpp"

namespace compare {

/// Writes the report, the page and the plot, and prints the table. The first result is the linear subspace's.
void write_results(const supple::example::Run& run, const lab::Specimen& specimen, const std::vector<lab::Tool>& tools,
                   const Trials& trials, const std::vector<Result>& results);

}  // namespace compare
