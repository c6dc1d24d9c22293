#pragma once

#include <array>

#include "supple/body/basis.hpp"

namespace supple::detail {

/// A spring on a sum of a subspace's handles: stiffness/2 |sum of weights q_column - goal|^2.
template <Real T>
struct Link {
  static constexpr int most = 5;
  std::array<int, most> columns{};
  std::array<T, most> weights{};
  T stiffness = 0;
  Tensor<T, 3, 1> goal{};

  [[nodiscard]] Tensor<T, 3, 1> value(const Vector<T>& q) const {
    Tensor<T, 3, 1> sum{};
    for (int k = 0; k < most; ++k) {
      sum += to_tensor<T>(point<3>(q, at(columns, k))) * at(weights, k);
    }
    return sum;
  }

  void add_slope(const Tensor<T, 3, 1>& by_value, Vector<T>& slope) const {
    for (int k = 0; k < most; ++k) {
      add_point<3>(slope, at(columns, k), to_matrix(by_value * at(weights, k)));
    }
  }
};

}  // namespace supple::detail
