#include "lab/model.hpp"
#include "lab/stored.hpp"
#include "supple/methods.hpp"

namespace lab {

using supple::detail::require;
using Learned = supple::ContactCentricLearning<float, 3>;

Method contact_centric(const Specimen& specimen, const std::vector<Tool>& tools, Recipe& recipe) {
  require(tools.size() == 1, "--method contact-centric learns one collider, and there are ", tools.size());
  const auto trained = load_or<Learned>(specimen, recipe, [&] {
    return supple::train_on<Learned>(recipe.subspace_of(specimen), {tools.front().field}, recipe.options);
  });
  require(trained.colliders().front().same_shape(tools.front().field), recipe.model.string(),
          ": the model is for another collider");
  return [trained](const Tool& /*tool*/) { return Model(trained); };
}

supple::GenerationReport contact_centric_truth(const Specimen& specimen, const Tool& tool, Recipe& recipe,
                                               const supple::JobShare& share) {
  return supple::generate_ground_truth<Learned>(recipe.subspace_of(specimen), {tool.field}, recipe.options, share);
}

}  // namespace lab
