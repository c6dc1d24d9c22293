#include "gauntlet/play.hpp"
#include "supple/train/train.hpp"

namespace supple::gauntlet {
namespace {

/// Seconds of training. The dent is poor, and the physics must hold all the same.
TrainOptions briefly() {
  TrainOptions options{.dent = {.hidden = {16}}};
  options.descriptors.dent = options.dent;
  options.training = {.sampling = {.presses = 32, .states = 1}, .fit = {.epochs = 30}};
  options.handles = {.sampling = {.presses = 16}, .free_presses = 16, .cubature_cells = 200};
  options.handles.internal = options.handles.external = {.components = 6, .hidden = {8}, .fit = {.epochs = 10}};
  options.external.sites = 12;
  return options;
}

/// A loose body would give way to a slow press, so handle corrections learn from the tool's knocks on each side.
std::vector<Interaction<float, 3>> knocks(const Trial& trial, const Body<float, 3>& body) {
  std::vector<Interaction<float, 3>> all(body.pinned().empty() ? 6 : 0);
  for (int side = 0; Interaction<float, 3> & knock : all) {
    const Point outward = Point::Unit(side / 2) * (side % 2 == 0 ? 1 : -1);
    Index vertex = 0;
    (body.rest() * outward).maxCoeff(&vertex);
    knock.seconds = 0.3F * body.size() * std::sqrt(trial.material.density / trial.material.young);
    for (int step = 0; step < 8; ++step) {
      const float height = trial.tool_radius - 0.02F * body.size() * static_cast<float>(std::min(step, 8 - step));
      knock.cues.push_back(
          {.colliders = {Pose<float, 3>(Eigen::Translation3f(detail::point(body.rest(), vertex) + height * outward))}});
    }
    ++side;
  }
  return all;
}

/// These methods are made for one type of collider, so the trial's form is passed over.
template <class Method>
Record play_trained(const Trial& trial) {
  using Collider = typename Method::ColliderType;
  return play(trial, [&](const Body<float, 3>& body) {
    const Bgbc<float, 3> handles(body);
    const auto make = [&](const SurfaceMesh<float>& mesh) {
      if constexpr (DescribedCollider<Collider>) {
        return Collider(mesh, descriptor_radius(handles), {.resolution = 16});
      } else {
        return Collider(mesh, 16);
      }
    };
    auto simulator = train_on<Method>(handles, {make(tool_mesh(trial))}, briefly(), {}, knocks(trial, body));
    if (trial.floor) {
      simulator.add_collider(make(floor_mesh(trial)));
    }
    return simulator;
  });
}

}  // namespace

Record run_learned(const Trial& trial) {
  if (trial.method == "descriptors") {
    return play_trained<ColliderDescriptors<float, 3>>(trial);
  }
  return trial.method == "contact-centric" ? play_trained<ContactCentricLearning<float, 3>>(trial)
                                           : play_trained<HandleCorrections<float, 3>>(trial);
}

}  // namespace supple::gauntlet
