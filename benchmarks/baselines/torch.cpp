// The network in LibTorch, where CMake has found it. Its speed is that of the BLAS which the system gives it.
#ifdef SUPPLE_WITH_TORCH

#include <ATen/Parallel.h>
#include <dlfcn.h>
#include <torch/optim/adam.h>
#include <torch/types.h>

#include <memory>
#include <vector>

#include "network.hpp"

namespace supple::bench {
namespace {

torch::Tensor tensor_of(const float* data, Index rows, Index cols) {
  return torch::tensor(at::ArrayRef<float>(data, rows * cols)).reshape({rows, cols});
}

/// Each layer's weights, and then its biases.
std::vector<torch::Tensor> parameters_of(const Network& network) {
  at::set_num_threads(1);
  if (void* const limit = dlsym(RTLD_DEFAULT, "openblas_set_num_threads")) {
    reinterpret_cast<void (*)(int)>(limit)(1);
  }
  std::vector<torch::Tensor> parameters;
  for (Index layer = 0; layer < network.layers(); ++layer) {
    const auto weights = network.weights(layer);
    parameters.push_back(tensor_of(weights.data(), weights.rows(), weights.cols()).requires_grad_());
    parameters.push_back(tensor_of(network.biases(layer).data(), 1, weights.rows()).flatten().requires_grad_());
  }
  return parameters;
}

torch::Tensor run(const std::vector<torch::Tensor>& parameters, torch::Tensor values) {
  for (std::size_t k = 0; k < parameters.size(); k += 2) {
    values = torch::linear(k == 0 ? values : torch::elu(values), parameters[k], parameters[k + 1]);
  }
  return values;
}

torch::Tensor points_of(const Matrix<float>& columns) {
  return tensor_of(columns.data(), columns.cols(), columns.rows());
}

Baseline::Forward forward(const Network& network, const Matrix<float>& inputs) {
  return [parameters = parameters_of(network), points = points_of(inputs),
          outputs = Matrix<float>()]() mutable -> const Matrix<float>& {
    const at::NoGradGuard guard;
    const torch::Tensor result = run(parameters, points);
    return outputs = Matrix<float>::Map(result.data_ptr<float>(), result.size(1), result.size(0));
  };
}

Baseline::Train train(const Network& network, const Matrix<float>& inputs, const Matrix<float>& targets) {
  const std::vector<torch::Tensor> parameters = parameters_of(network);
  return [parameters, adam = std::make_shared<torch::optim::Adam>(parameters), points = points_of(inputs),
          wanted = points_of(targets)] {
    adam->zero_grad();
    torch::mse_loss(run(parameters, points), wanted).backward();
    adam->step();
  };
}

}  // namespace

Baseline torch_baseline() { return {"torch", forward, train}; }

}  // namespace supple::bench

#endif
