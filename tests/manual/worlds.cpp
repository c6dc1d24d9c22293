// The manual's blocks on worlds, each among what it takes for granted. They are compiled, and not run.
#include <supple/methods/multiscale_contact.hpp>
#include <supple/world.hpp>

namespace {

void draw(const supple::SurfaceMesh<float>& /*surface*/) {}

[[maybe_unused]] float world_page(const supple::MultiscaleContact<float, 3>& prepared,
                                  const supple::Pose<float, 3>& pose) {
  supple::World<float, 3> world({.gravity = {0, -9.81F, 0}});
  const auto floor = world.add(supple::Plane<float, 3>(), {.friction = 0.6});
  const auto toy = world.add(prepared, {.pose = pose, .friction = 0.6});
  world.step(1.0F / 60);
  draw(world.surface(toy));
  const float weight = -world.wrench(floor).force.y();

  const auto needle = world.add(prepared.colliders()[0]);
  world.add(prepared, {.tools = {needle}});
  return weight;
}

}  // namespace
