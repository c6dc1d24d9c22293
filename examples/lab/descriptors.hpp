#pragma once

#include <vector>

#include "lab/recipe.hpp"
#include "supple/methods.hpp"

namespace lab {

/// The simulator behind `prepare("descriptors", ...)`. It holds one of the colliders that it was trained on.
[[nodiscard]] supple::ColliderDescriptors<float, 3> train_descriptors(const Specimen& specimen,
                                                                      const std::vector<Tool>& tools, Recipe& recipe);

}  // namespace lab
