// The methods for characters, at the theses' sizes. Networks are trained on little data, which does not change a time.
#include <unistd.h>

#include <filesystem>

#include "supple/characters.hpp"
#include "support/figure.hpp"

namespace {

using namespace supple;
using bench::Figure;
using bench::Meter;
using Ball = Sphere<float, 3>;

Rig<float> person(int vertices) { return shaped(shapes::mannequin<float>(vertices)); }

/// Times steps through a generated motion.
template <class Method>
void time_motion(Meter& meter, Method simulator, double rate) {
  const Take take = sample_take(simulator.subspace().rig(), motions::medley(401 / rate, 2).animation, 400, rate);
  std::size_t frame = 0;
  meter.time([&] {
    simulator.move_to(take.postures.at(++frame));
    simulator.step(static_cast<float>(1 / rate));
  });
}

const Flesh<float>& flesh() {
  static const SoftLayer<float> layer(person(4200));
  static const Flesh<float> result = layer.flesh(layer.tissue());
  return result;
}

/// A ball rubs the belly of a character that twists, and stays in contact.
template <class Method>
void time_pushed(Meter& meter, Method avatar, int iterations) {
  avatar.integrator() = BackwardEuler<float>({.damping = 0, .max_iterations = iterations, .tolerance = 3e-4});
  avatar.add_collider(Ball(0.09F), {.friction = 0.3});
  const Rig<float>& rig = avatar.subspace().rig();
  const Take take = sample_take(rig, motions::twist(10).animation, 600);
  std::size_t frame = 0;
  const auto advance = [&] {
    const Posture& posture = take.postures.at(++frame);
    const auto depth = static_cast<float>(smooth_step(static_cast<double>(frame) / 20));
    avatar.collider(0).move_to(
        Vector<float, 3>(RigPose(rig, posture).rigid<float>(3) * Vector<float, 3>(0, 1.08F, 0.27F - 0.045F * depth)));
    avatar.move_to(posture);
  };
  for (int step = 0; step < 20; ++step) {
    advance();
    avatar.step(1.0F / 60);
  }
  meter.time([&] { avatar.step(1.0F / 60); }, 1, advance);
  detail::require(!avatar.touches().empty(), "the ball has lost the avatar");
}

SoftSkeleton<float, Ball> skeleton() {
  return make_avatar<SoftSkeleton<float, Ball>>(flesh(), SoftSkeleton<float, Ball>::SubspaceType(flesh(), {}, {500}));
}

const Figure avatar_cells("avatar/cells", {.unit = "cells", .iterations = 1},
                          [](Meter& meter) { meter.record(static_cast<double>(flesh().body.mesh().cells.rows())); });

const Figure avatar_load("avatar/load", {.unit = "s", .budget = 0.2, .threads = 1, .iterations = 5}, [](Meter& meter) {
  const auto file = std::filesystem::temp_directory_path() / detail::concatenate("supple-avatar-", getpid());
  save(skeleton(), file);
  meter.time([&] { benchmark::DoNotOptimize(load<SoftSkeleton<float, Ball>>(file)); });
  std::filesystem::remove(file);
});

// With the one Newton iteration of the thesis, and then converged.
const Figure reduced_step("avatar/reduced/step", {.budget = 2},
                          [](Meter& meter) { time_pushed(meter, skeleton(), 1); });
const Figure converged_step("avatar/reduced/converged_step", {},
                            [](Meter& meter) { time_pushed(meter, skeleton(), 12); });

const Figure full_iteration("avatar/full/newton_iteration", {.budget = 80, .iterations = 20},
                            [](Meter& meter) { time_pushed(meter, make_avatar<SoftAvatar<float, Ball>>(flesh()), 1); });

/// Random values in place of a simulation's.
std::vector<Points<float, 3>> noisy(std::vector<Points<float, 3>> frames) {
  Random random(1);
  for (Points<float, 3>& frame : frames) {
    frame += 1e-3F * random.normal<float>(frame.rows(), 3);
  }
  return frames;
}

SpringFlesh<float> plain_springs(const Rig<float>& rig, QuasistaticNet<float> net = {}) {
  const Vector<double> stiffness = 1000 * Random(0).normal<double>(rig.vertices.rows(), 1).array().exp();
  return {Skinned(rig), {stiffness, stiffness.cwiseSqrt() / 2}, ClosedForm<float>(), {}, std::move(net)};
}

const Figure flesh_frame("flesh/frame", {.budget = 1, .iterations = 300}, [](Meter& meter) {
  const Rig<float> rig = person(13'600);
  const Take poses{random_postures(rig, {}, 40, 0.3, 0)};
  RegressionOptions options = FleshTrainingOptions().network;
  options.fit.epochs = 1;
  time_motion(meter,
              plain_springs(rig, train_quasistatic_net(Skinned(rig), poses.postures,
                                                       noisy(play(plain_springs(rig), poses)), options)),
              60);
});

const Figure spring_fit("flesh/fit_springs", {.unit = "s", .budget = 10, .iterations = 1}, [](Meter& meter) {
  const Rig<float> rig = person(13'600);
  const Take take = sample_take(rig, motions::medley(2, 1, 0.6).animation, 100);
  SpringSequence<float> sequence{{}, noisy(play(plain_springs(rig), take))};
  for (const Posture& posture : take.postures) {
    sequence.targets.push_back(skin(rig, posture));
  }
  meter.time([&] { benchmark::DoNotOptimize(fit_springs<float>({sequence})); });
});

/// A cape of 12.7k vertices on 150 bones. Its ground truth is a stand-in.
const RopeCloth<float>& cape() {
  static const RopeCloth<float> method = [] {
    const Rig<float> rig = person(4200);
    const Garment<float> garment = shapes::cape(rig, 12'690);
    const ThinShell<float> shell(garment.mesh);
    const ClothOptions cloth;
    const FullCloth<float> full({rig, garment, shell.masses()}, shell, CentralDifference<float>(cloth.stepping(rig)),
                                fit_capsules(rig), NoCorrection(), cloth.contact(rig));
    ClothTrainingOptions options{.fit_ropes = false};
    options.network.fit.epochs = 1;
    return train<RopeCloth<float>, float>(
        full, options,
        {{sample_take(rig, motions::run(10).animation, 300, 30), noisy(std::vector(300, garment.mesh.vertices))}});
  }();
  return method;
}

void time_ropes(Meter& meter, double rate) {
  using Bare =
      ParticleSimulator<RopeChains<float>, Ropes<float>, CentralDifference<float>, BoneCapsule<float>, NoCorrection>;
  ChainLayout<float> layout = cape().subspace().layout();
  layout.mesh = {};
  layout.weights = {};
  time_motion(meter,
              Bare({cape().subspace().rig(), layout}, cape().elasticity(), cape().integrator(),
                   {cape().colliders().begin(), cape().colliders().end()}, NoCorrection(), cape().contact()),
              rate);
}

// At 120 a second, a step is one pass of the integrator.
const Figure rope_step("cloth/ropes/step_120", {.unit = "us", .budget = 50, .threads = 1, .iterations = 300},
                       [](Meter& meter) { time_ropes(meter, 120); });
const Figure slow_rope_step("cloth/ropes/step_60", {.unit = "us", .threads = 1, .iterations = 300},
                            [](Meter& meter) { time_ropes(meter, 60); });
const Figure cloth_frame("cloth/frame", {.budget = 2, .iterations = 300},
                         [](Meter& meter) { time_motion(meter, cape(), 60); });

}  // namespace
