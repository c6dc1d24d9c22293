// The file whose compilation is timed: it loads a model and steps it.
#include <iostream>

#include "supple/methods/contact_centric_learning.hpp"

int main() {
  auto simulator = supple::load<supple::ContactCentricLearning<float, 3>>("jelly.safetensors");
  simulator.collider(0).move_to(supple::Vector<float, 3>(0, 0.11F, 0));
  simulator.step(1.0F / 60);
  std::cout << simulator.force(0).y() << " N\n";
  return 0;
}
