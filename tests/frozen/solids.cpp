// solids FOLDER          trains every method for solids, and stores its model, a state and what they give.
// solids FOLDER SCRATCH  opens such a folder, of any version, and must find the same.
#include <cmath>
#include <supple/io/npy.hpp>
#include <supple/supple.hpp>
#include <vector>

#include "frozen/checks.hpp"

namespace {

using frozen::expect;
using frozen::Path;

template <class Method>
void press_to(Method& simulator, float height) {
  using Point = supple::Vector<float, Method::dim>;
  simulator.collider(0).move_to(Point(Point::UnitY() * height));
  simulator.step(1.0F / 30);
}

/// One short step, solved well. Over several, the ball slips to a side that rounding chooses.
template <class Method>
void press_on(Method& simulator) {
  simulator.integrator() = supple::BackwardEuler<float>({.max_iterations = 200, .tolerance = 1e-5});
  press_to(simulator, 0.127F);
}

template <class Method>
supple::Points<float, Method::dim> displacements(const Method& simulator) {
  return simulator.positions() - simulator.body().rest();
}

template <class Method, class Train>
void store(const Path& stem, const Train& train) {
  Method simulator = frozen::train_and_save(stem.string() + ".safetensors", train);
  for (const float height : {0.134F, 0.132F, 0.13F, 0.128F}) {
    press_to(simulator, height);
  }
  expect(simulator.force(0).y() > 0, stem.string() + " pushes back");
  const supple::Archive state = simulator.save_state();
  supple::write_safetensors(stem.string() + ".state.safetensors", state);
  simulator.restore_state(state);
  supple::write_npy(stem.string() + ".shown.npy", displacements(simulator));
  supple::write_npy(stem.string() + ".force.npy", simulator.force(0));
  press_on(simulator);
  supple::write_npy(stem.string() + ".stepped.npy", displacements(simulator));
}

template <class Method>
void open(const Path& stem, const Path& scratch) {
  const auto check = [&](const auto& values, const std::string& name, float most) {
    const auto stored = supple::read_npy_matrix<float>(stem.string() + "." + name + ".npy");
    const float share = (values - stored).norm() / stored.norm();
    expect(share < most, stem.string() + "." + name + " is as it was: it differs by " + std::to_string(share));
  };
  auto simulator = supple::load<Method>(stem.string() + ".safetensors");
  simulator.restore_state(supple::read_safetensors(stem.string() + ".state.safetensors"));
  // Showing a state solves next to nothing. Steps stop at a tolerance, which another CPU meets at another point.
  check(displacements(simulator), "shown", 1e-3F);
  check(simulator.force(0), "force", 0.01F);
  frozen::check_threads(simulator, press_on<Method>);
  press_on(simulator);
  check(displacements(simulator), "stepped", 0.03F);

  frozen::check_newer_is_refused(stem.string() + ".safetensors", scratch,
                                 [](const Path& path) { return supple::load<Method>(path); });
  frozen::check_newer_is_refused(stem.string() + ".state.safetensors", scratch,
                                 [&](const Path& path) { simulator.restore_state(supple::read_safetensors(path)); });
}

supple::TrainOptions brief(const supple::ProgressCallback& progress) {
  supple::TrainOptions options{
      .subspace = {.handle_count = 6}, .dent = {.hidden = {8}, .reach = 0.5}, .seed = 1, .progress = progress};
  options.descriptors.dent = options.dent;
  options.training = {.sampling = {.presses = 24, .states = 1}, .fit = {.epochs = 6}};
  options.handles = {.sampling = {.presses = 20}, .free_presses = 20, .cubature_cells = 100};
  options.handles.internal = options.handles.external = {.components = 6, .hidden = {8}, .fit = {.epochs = 10}};
  options.external.sites = 12;
  return options;
}

template <class Method>
void visit(const Path& stem, const Path& scratch) {
  constexpr int dim = Method::dim;
  if (!scratch.empty()) {
    open<Method>(stem, scratch);
    return;
  }
  const auto body = supple::make_body(supple::shapes::jelly<float, dim>(dim == 2 ? 200 : 384), {.young = 2e4F});
  const auto ball = supple::shapes::sphere<float, dim>(0.035F, 6);
  store<Method>(stem, [&](const supple::ProgressCallback& progress) {
    if constexpr (supple::DescribedCollider<typename Method::ColliderType>) {
      const supple::Bgbc<float, dim> handles(body, {.handle_count = 6});
      const supple::DescriptorSdf<float, dim> collider(ball, supple::descriptor_radius(handles) / 4,
                                                       {.resolution = 10});
      return supple::train_on<Method>(handles, {collider}, brief(progress));
    } else {
      return supple::train<Method>(body, supple::GridSdf(ball, 10), brief(progress));
    }
  });
}

void visit_data_set(const Path& folder, const Path& scratch) {
  using Method = supple::ContactCentricLearning<float, 3>;
  if (scratch.empty()) {
    const supple::Bgbc<float, 3> handles(supple::make_body(supple::shapes::jelly<float>(384)), {.handle_count = 6});
    supple::generate_ground_truth<Method>(handles, {supple::GridSdf(supple::shapes::sphere<float>(0.035F, 6), 10)},
                                          {.training = {.sampling = {.presses = 3, .states = 1}, .data = folder}});
  }
  const auto samples = supple::DataSet<float, 3>(folder).read(0);
  if (scratch.empty()) {
    supple::write_npy(folder.string() + ".last.npy", samples.back().displacements);
    return;
  }
  expect(samples.size() == 6 && samples.back().displacements.norm() > 0 &&
             samples.back().displacements == supple::read_npy_matrix<float>(folder.string() + ".last.npy"),
         "the data set has its samples");
  std::ofstream(scratch / "manifest.json") << R"({"format": "supple data set", "version": 9999})";
  expect(frozen::refusal([&] { return supple::DataSet<float, 3>(scratch); }).find("newer") != std::string::npos,
         "a newer data set is refused as such");
}

/// What a host program does between steps.
void drive() {
  using Point = supple::Vector<float, 3>;
  const auto body = supple::make_body(supple::shapes::jelly<float>(384));
  supple::LinearSubspace<float, 3> simulator(supple::Bgbc<float, 3>(body, {.handle_count = 6}));
  simulator.set_gravity({0, -9.81F, 0});
  expect(simulator.settle().converged && displacements(simulator).col(1).mean() < 0, "the jelly sags");
  expect(simulator.strains().size() == simulator.stresses().size() &&
             simulator.normals().rows() == simulator.surface().vertices.rows(),
         "each cell and vertex has its values");

  supple::GridSdf sphere(supple::shapes::sphere<float>(0.035F, 6), 10);
  sphere.move_to(Point(0, 0.136F, 0));
  const auto ball =
      simulator.add_collider(sphere, {.friction = 0.5, .body = supple::rigid_ball<float, 3>(0.1F, 0.035F)});
  simulator.set_velocity(ball, {.linear = {0, -0.1F, 0}});
  simulator.integrator() = supple::BackwardEuler<float>({.damping = 0.5, .max_iterations = 20});
  for (int step = 0; step < 30; ++step) {
    simulator.step(1.0F / 60);
  }
  expect(std::abs(simulator.wrench(ball).force.y() / 0.981F - 1) < 0.1F && !simulator.touches().empty(),
         "the jelly carries the ball's weight");
  simulator.remove_collider(ball);

  simulator.move_pins(supple::Pose<float, 3>(Eigen::Translation3f(0.01F, 0, 0)));
  simulator.settle();
  expect(std::abs(displacements(simulator).col(0).mean() - 0.01F) < 1e-3F, "the jelly follows its pins");
  expect(!frozen::refusal([&] { simulator.step(-1); }).empty(), "a step back in time is refused");
}

}  // namespace

int main(int argc, char** argv) {
  expect(argc > 1, "a folder is given");
  const Path folder = argv[1];
  const Path scratch = argc > 2 ? argv[2] : "";
  visit<supple::FullFem<float, 3>>(folder / "full_fem", scratch);
  visit<supple::LinearSubspace<float, 3>>(folder / "linear_subspace", scratch);
  visit<supple::ModalSubspace<float, 3>>(folder / "modal_subspace", scratch);
  visit<supple::HandleCorrections<float, 2>>(folder / "handle_corrections", scratch);
  visit<supple::ContactCentricLearning<float, 3>>(folder / "contact_centric", scratch);
  visit<supple::ColliderDescriptors<float, 3>>(folder / "collider_descriptors", scratch);
  visit<supple::CompliantContact<float, 3>>(folder / "compliant_contact", scratch);
  visit_data_set(folder / "data_set", scratch);
  drive();
  return 0;
}
