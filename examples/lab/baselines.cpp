#include "lab/model.hpp"
#include "supple/methods.hpp"

namespace lab {

Method full_model(const Specimen& specimen) {
  const supple::FullFem<float, 3> simulator{supple::FullSpace(specimen.body)};
  return [simulator](const Tool& tool) { return with_collider(simulator, tool.field); };
}

Method linear_subspace(const Subspace& subspace) {
  return [subspace](const Tool& tool) { return supple::LinearSubspace<float, 3>(subspace, {tool.field}); };
}

}  // namespace lab
