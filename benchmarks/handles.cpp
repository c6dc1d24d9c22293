// The steps of Romero et al. 2021, in the scenes of the example `handles`, after a short training.
#include <vector>

#include "kit/stages.hpp"
#include "support/figure.hpp"

using namespace supple;
using namespace supple::bench;

namespace {

void time_in_contact(Meter& meter, const handles::Stage<2>& stage, const handles::Interaction<2>& shown) {
  kit::Flat kit{kit::Flat::reduce(stage.body, stage.handles), {}};
  kit.options.handles.sampling = {.constraint = Constraint::fixed_handles, .presses = 100, .depth = stage.depth};
  const std::vector colliders{GridSdf(stage.collider)};
  const std::vector takes{stage.rehearsals[0](Random(0), 400)};
  const auto correction =
      kit.train(colliders, kit.sample(colliders, kit.record(colliders, takes), supple::detail::Sampling::training));
  auto model = kit.corrected(std::vector(shown.cues[0].colliders.size(), colliders[0]), correction);
  std::vector<double> seconds;
  for (const auto& cue : shown.cues) {
    const double start = meter.now();
    cue.apply(model);
    model.step(shown.seconds);
    seconds.insert(seconds.end(), model.touches().empty() ? 0 : 1, meter.now() - start);
  }
  meter.record(quantile(seconds, 0.5));
}

const Figure comb("handles/comb", {.budget = 1.5, .iterations = 1}, [](Meter& meter) {
  const handles::Stage<2> stage = handles::jelly("comb");
  time_in_contact(meter, stage, stage.improvise(Random(1), 400));
});

const Figure worm("handles/worm", {.budget = 5, .iterations = 1}, [](Meter& meter) {
  const handles::Stage<2> stage = handles::worm();
  time_in_contact(meter, stage, handles::passage(stage));
});

}  // namespace
