#pragma once

#include <array>

#include "supple/core/rigid.hpp"

namespace supple::detail {

/// How the three axes and the shift of a bone's `RigidFrame` move with its six freedoms.
template <Real T>
struct BoneSlopes {
  std::array<Tensor<T, 3, 6>, 4> columns{};

  BoneSlopes(const T* coordinates, T scale) {
    const RigidFrame<T, 3> frame(coordinates, scale);
    for (int freedom = 0; freedom < 6; ++freedom) {
      std::array<T, 6> unit{};
      std::array<T, 12> change{};
      at(unit, freedom) = 1;
      frame.lift(unit.data(), change.data());
      for (int k = 0; k < 4; ++k) {
        at(columns, k)[freedom] = read<3>(change.data() + 3 * k);
      }
    }
  }

  /// The same for a point that it carries, at an arm over the frame's scale.
  [[nodiscard]] Tensor<T, 3, 6> at_arm(const Tensor<T, 3, 1>& arm) const {
    return columns[0] * arm[0] + columns[1] * arm[1] + columns[2] * arm[2] + columns[3];
  }
};

}  // namespace supple::detail
