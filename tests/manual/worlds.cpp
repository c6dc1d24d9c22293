// The manual's blocks on worlds and real time, each among what it takes for granted. They are compiled, and not run.
#include <supple/haptics.hpp>
#include <supple/methods/multiscale_contact.hpp>
#include <supple/train/train.hpp>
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

supple::Pose<float, 3> hand() { return supple::Pose<float, 3>::Identity(); }
void apply(const supple::Wrench<float, 3>& /*wrench*/) {}

[[maybe_unused]] void real_time_page(supple::MultiscaleContact<float, 3>& simulator, const supple::Body<float, 3>& body,
                                     supple::World<float, 3>& world, const supple::Capsule<float, 3>& stylus) {
  simulator.integrator() = supple::LivelyBdf2<float>({.damping = 0, .budget = 25});
  simulator.reserve();
  for (int tick = 0; tick < 16; ++tick) {
    simulator.collider(0).move_to(hand());
    simulator.advance(1e-3F);
    apply(simulator.wrench(0));
  }
  simulator.show();
  draw(simulator.surface());
  const auto light = supple::train<supple::MultiscaleContact<float, 3>>(
      body, {.multiscale = {.points = 32, .nodes = 120, .persistence = 0.1}, .modes = {.count = 12, .cells = 64}});
  supple::HapticTool<float, 3> tool(world, stylus, {.stiffness = 1000, .damping = 1});
  supple::HapticLoop<float, 3> loop(tool, hand,
                                    apply);  // or call tool.feel(pose, seconds) in the device's own callback
  while (loop.is_running()) {
    tool.steer(world, 1.0F / 60);
    world.step(1.0F / 60);
    tool.publish(world);
  }
  loop.stop();  // throws what ended it
  draw(light.surface());
}

}  // namespace
