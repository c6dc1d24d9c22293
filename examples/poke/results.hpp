#pragma once

#include <string>

#include "poke/runs.hpp"
#include "support/options.hpp"

namespace poke {

struct Comparison {
  std::string method;
  Subspace subspace;
  double prepare_seconds = 0;
  Outcome full;
  Outcome linear;
  Outcome corrected;
};

/// Writes the report, the page and the arrays, and prints the table.
void write_results(const supple::example::Run& run, const Scene& scene, const Comparison& comparison);

}  // namespace poke
