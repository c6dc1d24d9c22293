#include "supple/correction/geometric.hpp"

#include "poke/runs.hpp"
#include "supple/methods.hpp"

namespace poke {

Outcome run_geometric(const Subspace& subspace, const Scene& scene, const Outcome& full,
                      const supple::ProgressCallback& progress) {
  using Deformer = supple::Geometric<float>;
  using Method = supple::Simulator<Subspace, supple::StableNeoHookean, supple::BackwardEuler<float>,
                                   supple::GridSdf<float, 3>, Deformer>;
  // The soft contact lets the collider sink in, and the deformer turns that overlap into a dent.
  const Method simulator(subspace, {scene.collider}, Deformer(scene.body.boundary().mesh, {scene.collider_mesh}),
                         {.softness = 0.1});
  return run(simulator, scene, &full, "geometric deformer", progress);
}

}  // namespace poke
