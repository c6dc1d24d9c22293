// The dents at the size of Romero's 3D jelly: 64k cells, 18 point handles and a frame.
#include <cmath>
#include <numbers>
#include <vector>

#include "supple/supple.hpp"
#include "support/figure.hpp"

namespace {

using supple::Index;
using supple::bench::Figure;
using supple::bench::Meter;
using supple::detail::at;
using Learned = supple::ContactCentricLearning<float, 3>;
using Described = supple::ColliderDescriptors<float, 3>;
using Compliant = supple::CompliantContact<float, 3>;
using Equilibrium = supple::Equilibrium<float, 3>;
using Trial = supple::Trial<float, 3>;

const supple::Bgbc<float, 3>& handles() {
  static const supple::Bgbc<float, 3> subspace(supple::make_body(supple::shapes::jelly<float>()));
  return subspace;
}

const supple::GridSdf<float, 3>& star() {
  static const supple::GridSdf field(supple::shapes::star<float>());
  return field;
}

/// Trained on less than the default data, which changes the errors a little and the timing hardly.
const Learned& model() {
  static const auto simulator = supple::train<Learned>(handles(), star(), {.training = {.sampling = {.presses = 200}}});
  return simulator;
}

/// Likewise.
const Described& described() {
  static const auto simulator =
      supple::train<Described>(handles(), {supple::shapes::star<float>(), supple::descriptor_radius(handles())},
                               {.training = {.sampling = {.presses = 200}, .fit = {.epochs = 8}}});
  return simulator;
}

Compliant compliant() { return supple::train<Compliant>(handles(), star()); }

/// Random presses, one after another, each a second long: from clear of the body to its full travel and back.
class Poking {
 public:
  explicit Poking(int steps) : presses_(supple::test_presses(handles().body(), star(), steps / 60 + 1, 1)) {}

  supple::Pose<float, 3> next() {
    const auto& press = at(presses_, step_ / 60 % std::ssize(presses_));
    const float wave = std::sin(std::numbers::pi_v<float> * static_cast<float>(step_++ % 60) / 60);
    return press.pose((press.travels[0] + 0.005F) * wave - 0.005F);
  }

 private:
  std::vector<supple::Press<float, 3>> presses_;
  int step_ = 0;
};

/// Times only steps that follow one in contact.
template <class Method>
void time_steps(Meter& meter, Method simulator) {
  Poking poking(2000);
  const auto reach_contact = [&] {
    for (simulator.collider(0).move_to(poking.next()); simulator.force(0).isZero(0);
         simulator.collider(0).move_to(poking.next())) {
      simulator.step(1.0F / 60);
    }
  };
  meter.time([&] { simulator.step(1.0F / 60); }, 1, reach_contact);
}

const Figure corrected("contact/corrected_step", {.budget = 4, .iterations = 1200},
                       [](Meter& meter) { time_steps(meter, model()); });

const Figure descriptors("contact/descriptors_step", {.budget = 6, .iterations = 1200},
                         [](Meter& meter) { time_steps(meter, described()); });

/// A sphere is the slowest shape, because all its triangles are about as far from a point inside.
const Figure new_collider("contact/descriptors_sphere_of_10k_triangles", {.unit = "s", .budget = 1, .iterations = 3},
                          [](Meter& meter) {
                            const auto mesh = supple::shapes::sphere<float>(0.02F, 29);
                            const float radius = supple::descriptor_radius(handles());
                            meter.time([&] { benchmark::DoNotOptimize(Described::ColliderType(mesh, radius)); });
                          });

const Figure compliance("contact/compliance_step", {.budget = 2, .iterations = 1200},
                        [](Meter& meter) { time_steps(meter, compliant()); });

const Figure preparation("contact/compliance_preparation", {.unit = "s", .budget = 60, .iterations = 1},
                         [](Meter& meter) {
                           meter.time([] {
                             benchmark::DoNotOptimize(
                                 supple::train<Compliant>(supple::make_body(supple::shapes::jelly<float>()), star()));
                           });
                         });

const Figure linear("contact/linear_step", {.budget = 0.5, .iterations = 1200},
                    [](Meter& meter) { time_steps(meter, supple::LinearSubspace<float, 3>(handles(), {star()})); });

const Figure full("contact/full_step", {.iterations = 120}, [](Meter& meter) {
  time_steps(meter, supple::FullFem<float, 3>(supple::FullSpace(handles().body()), {star()}));
});

const Figure one_iteration("contact/full_step_one_iteration", {.budget = 100, .threads = 1, .iterations = 120},
                           [](Meter& meter) {
                             supple::FullFem<float, 3> simulator(supple::FullSpace(handles().body()), {star()});
                             simulator.integrator() = supple::BackwardEuler<float>({.max_iterations = 1});
                             time_steps(meter, simulator);
                           });

const Figure modal("contact/modal_step", {.iterations = 1200}, [](Meter& meter) {
  time_steps(meter,
             supple::ModalSubspace<float, 3>(supple::Modal<float, 3>(handles().body(), {.count = 54}), {star()}));
});

/// What is left of the motion five seconds after 10,000 steps of poking, as a share of the body's size.
const Figure settled("contact/motion_left_after_10000_steps", {.unit = "", .budget = 1e-4, .iterations = 1},
                     [](Meter& meter) {
                       Learned simulator = model();
                       Poking poking(10'000);
                       for (int step = 0; step < 10'300; ++step) {
                         simulator.collider(0).move_to(
                             step < 10'000 ? poking.next() : supple::Pose<float, 3>(Eigen::Translation3f(0, 1, 0)));
                         simulator.step(1.0F / 60);
                       }
                       meter.record((simulator.positions() - simulator.body().rest()).cwiseAbs().maxCoeff() /
                                    simulator.body().size());
                     });

template <class MakeTrial>
std::vector<Equilibrium> solve(Index count, const MakeTrial& trial, double tolerance) {
  const auto& subspace = model().subspace();
  std::vector<Equilibrium> results(static_cast<std::size_t>(2 * count));
  supple::solve_trials(subspace.body(), supple::StableNeoHookean(), std::vector{star()},
                       subspace.basis().leading(subspace.movable_size()), count, trial,
                       [&](const Equilibrium& result) { at(results, 2 * result.trial + result.stop) = result; },
                       {.tolerance = tolerance, .max_iterations = 3000});
  return results;
}

/// Training's own samples, two to a trial.
std::vector<Equilibrium> ground_truth(Index trials) {
  const supple::detail::Corrected<Learned::SubspaceType, Learned::CorrectionType> base{&model().subspace(),
                                                                                       &model().correction()};
  return solve(trials,
               supple::TrialSampler(model().subspace(), supple::StableNeoHookean(), std::vector{star()}, base, {}, 7),
               supple::SamplingOptions().tolerance);
}

const Figure sample("contact/ground_truth_per_sample", {.unit = "s", .budget = 0.15, .threads = 1, .iterations = 1},
                    [](Meter& meter) { meter.time([] { ground_truth(64); }, 128, [] { model(); }); });

/// The root-mean-square change in those samples' corrections when the solve goes on to a thirtieth of the tolerance.
const Figure accuracy("contact/ground_truth_error", {.unit = "%", .budget = 3, .iterations = 1}, [](Meter& meter) {
  const std::vector<Equilibrium> samples = ground_truth(32);
  const auto resume = [&](Index i) {
    return Trial{{at(samples, i).pose, supple::Vector<float, 3>::UnitX(), {0}}, at(samples, i).displacements, true};
  };
  const std::vector<Equilibrium> converged =
      solve(std::ssize(samples), resume, supple::SamplingOptions().tolerance / 30);
  const auto correction = [](const Equilibrium& equilibrium) -> supple::Points<float, 3> {
    supple::Points<float, 3> smooth = equilibrium.displacements;
    model().subspace().displace(model().subspace().project(smooth), supple::all_vertices(handles().body()), smooth);
    return equilibrium.displacements - smooth;
  };
  double change = 0;
  double size = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    change += (correction(samples[i]) - correction(converged[2 * i])).squaredNorm();
    size += correction(converged[2 * i]).squaredNorm();
  }
  meter.record(100 * std::sqrt(change / size));
});

}  // namespace
