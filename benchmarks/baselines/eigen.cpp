// The network in plain batched Eigen: a product for each layer, into buffers that are kept.
#include <vector>

#include "network.hpp"

namespace supple::bench {

Baseline eigen_baseline() {
  return {"eigen", [](const Network& network, const Matrix<float>& inputs) -> Baseline::Forward {
            return [&, values = std::vector<Matrix<float>>(network.layers())]() mutable -> const Matrix<float>& {
              for (Index layer = 0; Matrix<float> & next : values) {
                next.noalias() = network.weights(layer) * (layer == 0 ? inputs : values[layer - 1]);
                next.colwise() += network.biases(layer);
                if (++layer < network.layers()) {
                  // Eigen's select is not vectorised.
                  next = next.array().max(0) + next.array().min(0).exp() - 1;
                }
              }
              return values.back();
            };
          }};
}

}  // namespace supple::bench
