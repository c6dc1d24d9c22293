// The manual's blocks on solids, each among what it takes for granted. They are compiled, and not run.
#include <supple/any_simulator.hpp>
#include <supple/supple.hpp>
#include <vector>

namespace {

using Body = supple::Body<float, 3>;
using Field = supple::GridSdf<float, 3>;
using Mesh = supple::SurfaceMesh<float>;
using Linear = supple::LinearSubspace<float, 3>;

[[maybe_unused]] void simulator_page(const Body& body) {
  using Method = supple::Simulator<supple::Modal<float, 3>, supple::Corotated, supple::Bdf2<float>,
                                   supple::Sphere<float, 3>, supple::NoCorrection>;
  Method simulator(supple::Modal<float, 3>(body, {.count = 20}), {supple::Sphere<float, 3>(0.02F)});
}

[[maybe_unused]] void any_method(const Linear& linear, const supple::Pose<float, 3>& pose) {
  std::vector<supple::AnySimulator<float, 3>> bodies{supple::load_any("toy.safetensors"), linear};
  for (auto& body : bodies) {
    body.collider(0).move_to(pose);
    body.step(1.0F / 60);
  }
}

[[maybe_unused]] void multiscale_page(const Body& body, const supple::Pose<float, 3>& pose) {
  using Method = supple::MultiscaleContact<float, 3>;
  auto simulator = supple::train<Method>(body);  // linear solves, with no collider
  simulator.add_collider(supple::Plane<float, 3>(), {.friction = 0.6});
  const auto probe = simulator.add_collider(supple::Capsule<float, 3>(0.0015F, 0.05F));
  simulator.collider(probe).move_to(pose);
  simulator.step(1.0F / 60);

  simulator.set_skin(supple::subdivided(body.boundary().mesh, 0.002));  // or your own triangles
  const supple::SurfaceMesh<float> dented = simulator.skin();

  const supple::TactileSensor<float> sensor(body,
                                            {.centre = {0, 0.1F, 0}, .across = {0.02F, 0, 0}, .up = {0, 0, 0.02F}});
  const supple::TactileImage<float> image = sensor.image(simulator.read(sensor.probe()));
}

[[maybe_unused]] void subspaces_page(const Body& body, const supple::Indices& ear, const supple::Indices& skull) {
  { supple::Bgbc<float, 3> subspace(body, {.handles = {.points = {12, 340}, .frames = {ear}, .bones = {skull}}}); }
  supple::Modal<float, 3, supple::TrainedCubature<>> subspace(body, {.count = 20}, {.cells = 150});
}

[[maybe_unused]] void elasticity_page(const supple::Bgbc<float, 3>& subspace, const std::vector<Field>& colliders,
                                      std::size_t count, const Eigen::Matrix3d& axes) {
  using Method = supple::Simulator<supple::Bgbc<float, 3>, supple::FungSkin, supple::BackwardEuler<float>, Field,
                                   supple::NoCorrection>;
  std::vector<supple::SkinCell> cells(count, {.frame = axes, .moduli = {0.3, 1, 0.6}, .saturation = 4});
  Method simulator(subspace, colliders, {}, {}, supple::FungSkin(cells));
}

[[maybe_unused]] bool integrators_page(Linear& simulator) {
  simulator.integrator() = supple::BackwardEuler<float>({.damping = 0.5, .max_iterations = 1});
  const supple::SolveReport report = simulator.step(1.0F / 60);
  return report.converged;
}

[[maybe_unused]] void damping_section(const supple::VolumeMesh<float, 3>& mesh, const Field& floor) {
  const auto ball = supple::make_body(mesh, {.young = 2e4F, .viscosity = 30}, {});
  supple::FullFem<float, 3> simulator(supple::FullSpace<float, 3>(ball), {floor});
  supple::Bdf2<float> lively({.damping = 0});
  simulator.step(1.0F / 240, lively);
}

[[maybe_unused]] void colliders_page(Linear& simulator, const Field& capsule, const Field& sphere,
                                     const supple::Pose<float, 3>& pose, float mass, float radius) {
  const auto tool = simulator.add_collider(capsule, {.friction = 0.8});
  simulator.collider(tool).move_to(pose);
  simulator.step(0.001F);
  const auto [force, torque] = simulator.wrench(tool);

  const auto ball =
      simulator.add_collider(sphere, {.friction = 0.5, .body = supple::rigid_ball<float, 3>(mass, radius)});
  simulator.set_velocity(ball, {.linear = {1, 0, 0}});
}

[[maybe_unused]] void learned_contact_page(const Body& body, const Field& collider) {
  using Method = supple::ContactCentricLearning<float, 3>;
  auto simulator = supple::train<Method>(body, collider, {.training = {.sampling = {.presses = 1000}}});
  supple::save(simulator, "jelly.safetensors");
  auto again = supple::load<Method>("jelly.safetensors");
}

[[maybe_unused]] void data_sets_page(const supple::Bgbc<float, 3>& subspace, const std::vector<Field>& colliders) {
  using Method = supple::ContactCentricLearning<float, 3>;
  supple::TrainOptions options{.training = {.data = "data", .checkpoint = "fit.safetensors"}};
  supple::generate_ground_truth<Method>(subspace, colliders, options, {.index = 3, .count = 16});
  auto simulator = supple::train_on<Method>(subspace, colliders, options);
}

[[maybe_unused]] void descriptors_page(const Body& body, const Mesh& tool_mesh, const Mesh& another_mesh) {
  using Method = supple::ColliderDescriptors<float, 3>;
  const supple::Bgbc<float, 3> handles(body);
  const float radius = supple::descriptor_radius(handles);

  auto simulator = supple::train<Method>(handles, {tool_mesh, radius});
  simulator.add_collider({another_mesh, radius});
}

[[maybe_unused]] void compliance_page(const Body& body, const Field& collider, const Field& another) {
  using Method = supple::CompliantContact<float, 3>;
  auto simulator = supple::train<Method>(body, collider);
  simulator.add_collider(another, {.friction = 0.5});
  supple::save(simulator, "jelly.safetensors");
}

[[maybe_unused]] void handle_corrections_page(const supple::Bgbc<float, 2>& subspace,
                                              const supple::GridSdf<float, 2>& collider,
                                              const supple::Pose<float, 2>& pose) {
  using Method = supple::HandleCorrections<float, 2>;
  supple::Interaction<float, 2> recording;
  recording.cues.push_back({.colliders = {pose}});
  auto simulator = supple::train_on<Method>(subspace, {collider}, {}, {}, {recording});
  simulator.add_collider(collider);
}

[[maybe_unused]] double actuators_page(const Body& body, int root, int tip, const supple::Vector<float, 3>& target) {
  using Method = supple::MultiscaleContact<float, 3>;
  auto chambers = supple::cavities(body);
  chambers[0].set_pressure(40e3);  // the most that it will get
  auto finger = supple::train<Method>(body, chambers);
  finger.actuator(0).set_pressure(25e3);
  finger.step(1.0F / 60);
  const supple::ReachReport report = finger.reach(tip, target);
  const supple::Matrix<double> slopes = finger.sensitivity(tip);  // in m per unit of each input
  const auto length = [](auto x) { return supple::simd::sqrt(inner(x[0] - x[1], x[0] - x[1])); };
  const auto spring = [](auto l) { return 50 * (l - 0.1) * (l - 0.1); };
  const auto id = finger.add_potential(supple::make_potential<3>({root, tip}, length, spring));
  const double tension = finger.potential(id).effort();
  return report.distance + slopes.sum() + tension;
}

}  // namespace
