// Descriptors on a 2D jelly, with their data sets, streaming and checkpoints.
#include <doctest/doctest.h>

#include "io/helpers.hpp"
#include "supple/supple.hpp"
#include "support/errors.hpp"
#include "train/helpers.hpp"

using namespace supple;

namespace {

using Described = ColliderDescriptors<float, 2>;

const Bgbc<float, 2>& handles() {
  static const Bgbc<float, 2> subspace(make_body(shapes::jelly<float, 2>(2000)), {.handle_count = 8});
  return subspace;
}

const std::vector<DescriptorSdf<float, 2>>& few_colliders() {
  static const auto colliders = describe(shapes::collider_library<float, 2>(0.04F, 5), descriptor_radius(handles()));
  return colliders;
}

/// Of three shards.
TrainOptions brief(const std::filesystem::path& data = {}) {
  return {.training = {.sampling = {.presses = 70}, .fit = {.epochs = 4}, .data = data}};
}

Vector<float> weights(const TrainOptions& options) {
  return std::get<1>(train_on<Described>(handles(), few_colliders(), options).correction().parts())
      .network()
      .parameters();
}

GenerationReport generate(const TrainOptions& options, const JobShare& share = {}) {
  return generate_ground_truth<Described>(handles(), few_colliders(), options, share);
}

}  // namespace

TEST_CASE("one model dents under a collider that it never saw, directly or from a grid") {
  using FromGrid = Simulator<Bgbc<float, 2>, StableNeoHookean, BackwardEuler<float>,
                             DescriptorSdf<float, 2, GridDescriptors>, Described::CorrectionType>;
  const Body<float, 2>& body = handles().body();
  const DescriptorSdf<float, 2> star(shapes::star<float, 2>(), descriptor_radius(handles()));
  const test::TemporaryDirectory folder;
  const auto trained =
      train<Described>(handles(), star, {.training = {.sampling = {.presses = 600}, .fit = {.epochs = 12}}});
  save(trained, folder / "model");

  const auto presses = test_presses(body, star, 24, 3);
  const GridSdf<float, 2>& field = star;
  const auto full = test::shapes_after(presses, FullFem<float, 2>(FullSpace(body), {field}));
  const auto linear = test::shapes_after(presses, LinearSubspace<float, 2>(handles(), {field}));
  const auto direct = test::shapes_after(presses, trained);
  CHECK(relative_error(direct, linear, full, body.boundary().vertices) < 0.6);
  CHECK(relative_error(test::shapes_after(presses, load<FromGrid>(folder / "model")), linear, full,
                       body.boundary().vertices) < 0.6);
  CHECK((test::shapes_after(presses, load<Described>(folder / "model")) == direct));

  // One Newton iteration shows the Hessian, which must not depend on a collider's number.
  const auto stepped = [&](Index number) {
    Described simulator(handles(), {star, star}, trained.correction());
    simulator.integrator() = BackwardEuler<float>({.max_iterations = 1});
    simulator.collider(1 - number).move_to(Vector<float, 2>(0, 1));
    simulator.collider(number).move_to(Vector<float, 2>(0, 0.11F));
    simulator.step(1.0F / 60);
    return simulator.motion().state;
  };
  CHECK((stepped(0) - stepped(1)).norm() < 1e-4F * stepped(0).norm());

  CHECK_ERROR(Described(handles(), {{shapes::star<float, 2>(), 2 * star.radius()}}, trained.correction()), "radius");
}

TEST_CASE("a data set is the same whether one job makes it, or two, or one that is stopped and resumed") {
  const test::TemporaryDirectory folder;
  const GenerationReport whole = generate(brief(folder / "whole"));
  CHECK(whole.written == 3);
  CHECK(whole.samples == 140);

  CHECK(generate(brief(folder / "split"), {1, 2}).written == 1);
  CHECK(generate(brief(folder / "split"), {0, 2}).written == 2);

  TrainOptions stopped = brief(folder / "resumed");
  stopped.progress = [&](const Progress& /*now*/) { return !exists(folder / "resumed/shard-00000.npy"); };
  CHECK_THROWS_AS(generate(stopped), Cancelled);
  CHECK(generate(brief(folder / "resumed")).kept >= 1);

  for (const char* name : {"manifest.json", "shard-00000.npy", "shard-00001.npy", "shard-00002.npy"}) {
    const std::string bytes = test::contents(folder / "whole" / name);
    CHECK((test::contents(folder / "split" / name) == bytes));
    CHECK((test::contents(folder / "resumed" / name) == bytes));
  }
  CHECK_ERROR(generate(brief(folder / "whole"), {2, 2}), "no job 2");
}

TEST_CASE("a shard that is damaged, or from another set-up, is refused by name") {
  const test::TemporaryDirectory folder;
  TrainOptions other = brief(folder / "other");
  other.training.fit.seed = 1;
  generate(other);
  generate(brief(folder / "data"));
  const std::string good = test::contents(folder / "data/shard-00001.npy");
  const auto with = [&](const std::string& bytes) {
    folder.write("data/shard-00001.npy", bytes);
    return weights(brief(folder / "data"));
  };
  std::string flipped = good;
  flipped[flipped.size() / 8 * 4] ^= 1;
  CHECK_ERROR(with(flipped), "shard-00001.npy: the shard is damaged");
  CHECK_ERROR(with(good.substr(0, good.size() / 2)), "shard-00001.npy");
  CHECK_ERROR(with(test::contents(folder / "other/shard-00001.npy")),
              "shard-00001.npy: the shard is from another set-up");
  CHECK_ERROR(with(test::contents(folder / "data/shard-00000.npy")), "shard-00001.npy: the file holds another shard's");
  CHECK_ERROR(generate(brief(folder / "other")), "differs in: seed");
  folder.write("other/manifest.json", "[1, 2");
  CHECK_ERROR(generate(other), "manifest.json: this is not the manifest");
  CHECK_ERROR((DataSet<float, 2>(folder / "other")), "manifest.json: this is not the manifest");
}

TEST_CASE("a sample that did not converge is counted, and left out") {
  const test::TemporaryDirectory folder;
  TrainOptions options = brief(folder.path());
  DentTrainingReport report;
  options.report = [&](const DentTrainingReport& latest) { report = latest; };
  weights(options);
  const DentTrainingReport before = report;

  const DataSet<float, 2> data(folder.path());
  auto samples = data.read(1);
  Index spoilt = 0;
  for (auto& sample : samples) {
    spoilt += std::exchange(sample.converged, false) ? 1 : 0;
    sample.displacements.setConstant(std::nanf(""));
  }
  data.write(1, samples);
  CHECK(weights(options).allFinite());
  CHECK(spoilt > 50);
  CHECK(report.unconverged == before.unconverged + spoilt);
  CHECK(report.samples < before.samples - spoilt / 2);
}

TEST_CASE("training gives the same weights from memory, from a folder, streamed, and from a checkpoint") {
  const test::TemporaryDirectory folder;
  TrainOptions options = brief();
  options.training.fit.run_length = 16;
  const Vector<float> expected = weights(options);

  options.training.data = folder / "data";
  CHECK((weights(options) == expected));
  options.training.memory = 1;
  CHECK((weights(options) == expected));

  options.training.checkpoint = folder / "checkpoint";
  TrainOptions stopped = options;
  stopped.progress = [&](const Progress& /*now*/) { return !exists(folder / "checkpoint"); };
  CHECK_THROWS_AS(weights(stopped), Cancelled);
  CHECK(read_safetensors(folder / "checkpoint").matrix<double>("training_loss", -1).size() < 4);
  CHECK((weights(options) == expected));

  options.training.fit.learning_rate /= 2;
  CHECK_ERROR(weights(options), "checkpoint is from other data or other options");
}
