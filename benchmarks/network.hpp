#pragma once

#include <functional>
#include <string>
#include <vector>

#include "supple/learn/mlp.hpp"

/// Other ways to run the same network, each in a file of baselines/.
namespace supple::bench {

using Network = Mlp<float, Elu>;

struct Baseline {
  /// Works out the outputs, a point a column, and returns them until the next call.
  using Forward = std::function<const Matrix<float>&()>;
  /// One step of Adam on the mean squared error.
  using Train = std::function<void()>;

  std::string name;
  std::function<Forward(const Network&, const Matrix<float>& inputs)> forward;
  std::function<Train(const Network&, const Matrix<float>& inputs, const Matrix<float>& targets)> train = {};
};

[[nodiscard]] Baseline eigen_baseline();
[[nodiscard]] Baseline one_lane_baseline();
[[nodiscard]] Baseline torch_baseline();  ///< Defined if SUPPLE_WITH_TORCH is.

}  // namespace supple::bench
