#pragma once

#include <vector>

#include "supple/train/evaluation.hpp"

namespace supple::test {

/// Where each press leaves a copy of the simulator.
template <class Method>
std::vector<Points<float, 2>> shapes_after(const std::vector<Press<float, 2>>& presses, const Method& at_rest) {
  std::vector<Points<float, 2>> shapes;
  for (const Press<float, 2>& press : presses) {
    Method simulator = at_rest;
    press_into(simulator, press);
    shapes.push_back(simulator.positions());
  }
  return shapes;
}

}  // namespace supple::test
