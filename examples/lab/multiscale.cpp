#include "lab/model.hpp"
#include "lab/stored.hpp"
#include "supple/methods.hpp"

namespace lab {

Method multiscale(const Specimen& specimen, const std::vector<Tool>& tools, Recipe& recipe) {
  using Simulator = supple::MultiscaleContact<float, 3>;
  const auto prepared = load_or<Simulator>(
      specimen, recipe, [&] { return supple::train<Simulator>(specimen.body, tools.front().field, recipe.options); });
  return [prepared](const Tool& tool) { return with_collider(prepared, tool.field); };
}

}  // namespace lab
