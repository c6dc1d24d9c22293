// against_cpp FOLDER: one scene in C++ and through the C interface, which must give the same bits. It leaves the
// model and the toy's last vertices in the folder, for the same test from Python.
#include <supple/supple.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <vector>

#include "supple/geometry/shapes.hpp"
#include "supple/io/npy.hpp"
#include "supple/methods/multiscale_contact.hpp"
#include "supple/train/train.hpp"
#include "supple/world.hpp"

namespace {

constexpr float frame = 1.0F / 60;

void expect(bool holds, const char* what) {
  if (!holds) {
    std::cerr << "FAILED: " << what << '\n';
    std::exit(1);
  }
}

void succeed(supple_status status) { expect(status == SUPPLE_OK, supple_message()); }

/// A toy that is thrown on a floor, and a ball that falls on it.
struct SceneInC {
  supple_world world{};
  supple_body toy{};

  SceneInC() {
    supple_mesh mesh{};
    supple_model model{};
    supple_collider plane{};
    supple_collider sphere{};
    supple_body rigid{};
    succeed(supple_mesh_block({0.1F, 0.06F, 0.08F}, 5, 3, 4, &mesh));
    succeed(supple_model_prepare(mesh, nullptr, &model));
    succeed(supple_collider_plane(&plane));
    succeed(supple_collider_sphere(0.02F, &sphere));
    supple_world_options options = supple_default_world_options();
    options.gravity.y = -9.81F;
    succeed(supple_world_create(&options, &world));
    succeed(supple_world_add_rigid(world, plane, nullptr, &rigid));
    supple_body_options thrown = supple_default_body_options();
    thrown.pose.position.y = 0.08F;
    thrown.velocity = {{0.1F, 0, 0}, {0, 1, 2}};
    succeed(supple_world_add_soft(world, model, &thrown, &toy));
    supple_body_options dropped = supple_default_body_options();
    dropped.pose.position = {0.02F, 0.2F, 0};
    dropped.mass = 0.1F;
    succeed(supple_world_add_rigid(world, sphere, &dropped, &rigid));
  }
};

}  // namespace

int main(int argc, char** argv) {
  using namespace supple;
  expect(argc == 2, "a folder is given");
  const std::filesystem::path folder = argv[1];
  const auto moved = [](float x, float y) { return Pose<float, 3>(Eigen::Translation3f(x, y, 0)); };
  const auto model =
      train<MultiscaleContact<float, 3>>(Body<float, 3>(shapes::block<float, 3>({0.1F, 0.06F, 0.08F}, {5, 3, 4}), {}));
  World<float, 3> world({.gravity = {0, -9.81F, 0}});
  world.add(Plane<float, 3>());
  const BodyId toy = world.add(model, {.pose = moved(0, 0.08F), .velocity = Twist<float, 3>{{0.1F, 0, 0}, {0, 1, 2}}});
  world.add(Sphere<float, 3>(0.02F), {.pose = moved(0.02F, 0.2F), .body = rigid_ball<float, 3>(0.1F, 0.02F)});

  const SceneInC scene;
  const Points<float, 3>& ours = world.surface(toy).vertices;
  std::vector<float> theirs(static_cast<std::size_t>(ours.size()));
  std::size_t most_contacts = 0;
  for (int step = 0; step < 60; ++step) {
    supple_report report{};
    supple_wrench wrench{};
    const SolveReport own = world.step(frame);
    succeed(supple_world_step(scene.world, frame, &report));
    succeed(supple_body_vertices(scene.world, scene.toy, theirs.data(), nullptr, 0, theirs.size() / 3));
    succeed(supple_body_wrench(scene.world, scene.toy, &wrench));
    expect(std::equal(theirs.begin(), theirs.end(), ours.data()), "the vertices are the same");
    expect(wrench.force.y == world.wrench(toy).force.y(), "the forces are the same");
    expect(report.residual == own.residual && report.converged == own.converged, "the reports are the same");
    most_contacts = std::max(most_contacts, world.contacts().size());
  }
  expect(most_contacts >= 2, "the toy touches the floor and the ball");
  save(model, folder / "toy.safetensors");
  write_npy(folder / "toy.npy", ours);
  std::cout << "C and C++ give the same bits, with " << supple_instructions() << '\n';
  return 0;
}
