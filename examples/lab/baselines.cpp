#include "lab/adapter.hpp"
#include "supple/methods.hpp"

namespace lab {

Method full_model(const Specimen& specimen) {
  const supple::FullFem<float, 3> simulator{supple::FullSpace(specimen.body)};
  return [simulator](const Tool& tool) { return adapt(simulator, tool.field); };
}

Method linear_subspace(const Subspace& subspace) {
  return [subspace](const Tool& tool) { return adapt(supple::LinearSubspace<float, 3>(subspace, {tool.field})); };
}

}  // namespace lab
