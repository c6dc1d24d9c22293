#include "poke/runs.hpp"
#include "supple/methods.hpp"

namespace poke {

Outcome run_full(const Scene& scene, const supple::ProgressCallback& progress) {
  return run(supple::FullFem<float, 3>(supple::FullSpace(scene.body), {scene.collider}), scene, nullptr, "full model",
             progress);
}

Outcome run_linear(const Subspace& subspace, const Scene& scene, const Outcome& full,
                   const supple::ProgressCallback& progress) {
  return run(supple::LinearSubspace<float, 3>(subspace, {scene.collider}), scene, &full, "linear subspace", progress);
}

}  // namespace poke
