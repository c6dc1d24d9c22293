#include <iostream>
#include <supple/supple.hpp>

int main() {
  using Method = supple::ContactCentricLearning<float, 3>;
  const auto body = supple::make_body(supple::shapes::jelly<float>(10'000), {.young = 2e4F, .poisson = 0.4F});
  const auto ball = supple::GridSdf(supple::shapes::sphere(0.02F));

  auto simulator = supple::train<Method>(body, ball);  // or load<Method>("jelly.safetensors")
  for (int frame = 0; frame < 20; ++frame) {
    simulator.collider(0).move_to(supple::Vector<float, 3>(0, 0.125F - 0.001F * static_cast<float>(frame), 0));
    simulator.step(1.0F / 60);
    std::cout << simulator.force(0).y() << " N\n";  // and draw simulator.surface()
  }
  return 0;
}
