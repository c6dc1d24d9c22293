#include <doctest/doctest.h>

#include <cmath>

#include "supple/learn/fit.hpp"
#include "supple/learn/mlp.hpp"
#include "support/derivatives.hpp"
#include "support/errors.hpp"

using namespace supple;

namespace {

// The activations, as their papers define them.
double reference(Tanh /*tag*/, double x) { return std::tanh(x); }
double reference(Relu /*tag*/, double x) { return std::max(x, 0.0); }
double reference(Elu /*tag*/, double x) { return x > 0 ? x : std::expm1(x); }
double reference(Silu /*tag*/, double x) { return x / (1 + std::exp(-x)); }

Matrix<float> wave(const Matrix<float>& inputs) {
  return 1000 + 50 * (inputs.row(0).array().sin() * (inputs.row(1).array() / 100).cos());
}

Matrix<float> draw_inputs(Index count, std::uint64_t seed) {
  Matrix<float> inputs = Random(seed).normal<float>(2, count);
  inputs.row(1) *= 100;
  return inputs;
}

}  // namespace

TEST_CASE_TEMPLATE("a network's passes agree with plain algebra and finite differences", A, Tanh, Relu, Elu, Silu) {
  Random random(1);
  Mlp<double, A> network({5, 19, 7, 3}, random);
  network.parameters() += 0.3 * random.normal<double>(network.parameters().size(), 1);
  const Matrix<double> inputs = 3 * random.normal<double>(5, 43);
  network.standardize(Standardization<double>::of(inputs),
                      Standardization<double>::of(2 * random.normal<double>(3, 9)));

  for (Index point = 0; point < inputs.cols(); ++point) {
    Vector<double> x = (inputs.col(point) - network.input_standardization().mean)
                           .cwiseQuotient(network.input_standardization().deviation);
    for (Index layer = 0; layer < 3; ++layer) {
      x = (RowMatrix<double>(network.weights(layer)).lazyProduct(x) + network.biases(layer)).eval();
      for (double& value : x) {
        value = layer < 2 ? reference(A(), value) : value;
      }
    }
    x = x.cwiseProduct(network.output_standardization().deviation) + network.output_standardization().mean;
    CHECK((network(inputs).col(point) - x).norm() < 1e-11);
  }

  const Matrix<double> tangents = random.normal<double>(5, 43);
  const Matrix<double> cotangents = random.normal<double>(3, 43);
  typename Mlp<double, A>::Tape tape;
  Table<double> result;
  network.forward(Table<double>(inputs), result, tape);
  const auto along = [&](double t) { return network(inputs + t * tangents).cwiseProduct(cotangents).sum(); };
  network.jvp(Table<double>(tangents), result, tape);
  test::check_derivative(along, Matrix<double>(result.view()).cwiseProduct(cotangents).sum());
  network.vjp(Table<double>(cotangents), result, tape);
  test::check_derivative(along, Matrix<double>(result.view()).cwiseProduct(tangents).sum());

  Vector<double> gradient = Vector<double>::Zero(network.parameters().size());
  network.add_gradient(Table<double>(cotangents), gradient, tape);
  const auto by_parameters = [&](const Vector<double>& parameters) {
    Mlp<double, A> changed = network;
    changed.parameters() = parameters;
    return changed(inputs).cwiseProduct(cotangents).sum();
  };
  test::check_gradient(by_parameters, network.parameters(), gradient, 1e-7, 1e-5);

  for (const float extreme : {-1e30F, 1e30F}) {
    CHECK(std::isfinite(simd::sum(A::apply(Pack<float>(extreme)).slope)));
  }
}

TEST_CASE_TEMPLATE("in packs of floats, an activation keeps its digits over the whole range", A, Elu, Silu) {
  for (int k = -600; k <= 600; ++k) {
    const float x = 0.0837F * static_cast<float>(k);
    const double exact = reference(A(), x);
    CHECK(std::abs(simd::get(A::apply(Pack<float>(x)).value, 0) - exact) < 5e-7 * (1 + std::abs(exact)));
  }
}

TEST_CASE("Adam's first step has the length of the rate, whatever the gradient's scale") {
  Vector<double> parameters = Vector<double>::Zero(2);
  Adam<double>::of_size(2).step(parameters, Vector<double, 2>(1e4, -1e-2), 0.1);
  CHECK(parameters.isApprox(Vector<double, 2>(-0.1, 0.1), 1e-5));
  CHECK(detail::cosine_schedule(0.5) == doctest::Approx(0.5));
}

TEST_CASE("a fit generalises on badly scaled data, the same on any number of threads") {
  const Matrix<float> inputs = draw_inputs(4000, 1);
  const auto fitted = [&](int threads) {
    set_thread_count(threads);
    Mlp<float> network({2, 32, 32, 1}, Random(2));
    fit(network, inputs, wave(inputs), {.epochs = 60, .learning_rate = 1e-2});
    return network;
  };
  const Mlp<float> alone = fitted(1);
  CHECK(alone.parameters() == fitted(2).parameters());
  const Matrix<float> unseen = draw_inputs(500, 3);
  CHECK((alone(unseen) - wave(unseen)).norm() < 0.1 * (wave(unseen).array() - 1000).matrix().norm());
}

TEST_CASE("a fit to noise stops early, and keeps its best epoch") {
  const Matrix<float> inputs = draw_inputs(128, 1);
  const Matrix<float> noise = Random(4).normal<float>(1, 128);
  Mlp<float> network({2, 64, 64, 1}, Random(2));
  const FitReport report =
      fit(network, inputs, noise, {.epochs = 5000, .learning_rate = 1e-2, .validation_share = 0.5, .patience = 30});
  CHECK(std::ssize(report.validation_loss) == report.best_epoch + 31);
  const float deviation = network.output_standardization().deviation(0);
  CHECK((network(inputs) - noise).rightCols(64).squaredNorm() / (64 * deviation * deviation) ==
        doctest::Approx(std::ranges::min(report.validation_loss)).epsilon(1e-3));
}

TEST_CASE("learning names what is wrong") {
  Matrix<float> inputs = draw_inputs(100, 1);
  Mlp<float> network({2, 4, 1}, Random(2));
  CHECK_ERROR(Mlp<float>({3}, Random(1)), "an input and an output layer");
  CHECK_ERROR(network(Matrix<float>::Zero(3, 1)), "takes 2 inputs, but got 3");
  CHECK_ERROR(fit(network, inputs, wave(inputs), {.epochs = 0}), "must be positive");
  CHECK_ERROR(fit(network, inputs, wave(inputs), {}, [](const Progress& now) { return now.done < 8; }), "cancelled");
  inputs(0, 5) = std::nanf("");
  CHECK_ERROR(fit(network, inputs, wave(inputs)), "finite");
}
