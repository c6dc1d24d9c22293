// Principal components of long samples, and the bounded network behind them.
#include <doctest/doctest.h>

#include "supple/learn/fit_regressor.hpp"
#include "supple/solve/trust_region.hpp"
#include "support/derivatives.hpp"

using namespace supple;

TEST_CASE("compression finds planted components in their order, with any number of threads") {
  Random random(1);
  RowMatrix<double> planted = random.normal<double>(30, 500);
  RowMatrix<double> mixes = random.normal<double>(30, 200);
  detail::orthonormalize_rows(planted);
  detail::orthonormalize_rows(mixes);
  const Vector<double> sizes = Vector<double>::LinSpaced(30, 0, -9).array().exp();
  const RowMatrix<double> samples = mixes.transpose() * sizes.asDiagonal() * planted;
  const detail::Compressed<double> found = detail::compress(samples, 8);
  for (Index k = 0; k < 8; ++k) {
    CHECK(std::abs(std::abs(found.components.row(k).dot(planted.row(k))) - 1) < 1e-6);
  }
  CHECK(std::abs((samples - found.coefficients.transpose() * found.components).norm() / sizes.tail(22).norm() - 1) <
        1e-6);
  const int threads = thread_count();
  set_thread_count(1);
  CHECK(detail::compress(samples, 8).components == found.components);
  set_thread_count(threads);
  CHECK(detail::compress(samples, 100).components.rows() == 30);
  CHECK(detail::compress<double>(0 * samples, 8).components.norm() == 0);
}

TEST_CASE("a regressor learns a smooth map, has its derivatives, and is bounded beyond its data") {
  const auto map = [](const Matrix<double>& x) {
    Matrix<double> y(2, x.cols());
    y << 3 * x.row(0) - x.row(2), (x.row(0).array() * x.row(1).array()).sin().matrix();
    return y;
  };
  Random random(2);
  const Matrix<double> inputs = random.normal<double>(3, 1500).array().tanh();
  const Regressor<double> regressor = fit_regressor(Regression<double>{inputs, map(inputs)}, {.hidden = {24, 24}});
  Regressor<double>::Tape tape;
  const auto value = [&](const Vector<double>& x) {
    Vector<double> y;
    regressor.evaluate(x, y, tape);
    return y;
  };
  const Vector<double> inside = Vector<double, 3>(0.6, -0.7, 0.2);
  CHECK((value(inside) - map(inside)).norm() < 0.03);
  CHECK((value(inside) - regressor.linear * inside - regressor.network(inside)).norm() < 1e-12);
  CHECK(value(1e12 * inside).norm() < 10);
  for (const double scale : {1.0, 2.5}) {
    const Vector<double> weights = Vector<double, 2>(0.3, -1);
    Vector<double> slope;
    static_cast<void>(value(scale * inside));
    regressor.pull_back(weights, slope, tape);
    test::check_gradient([&](const Vector<double>& x) { return weights.dot(value(x)); }, scale * inside, slope);
  }
}

TEST_CASE("a trust-region step keeps to its bounds and its radius, and columns that share no row are grouped") {
  const Matrix<double> jacobian{{2, 0}, {1, 1}};
  const Vector<double> residual = Vector<double, 2>(-4, -5);
  const Vector<double> wide = Vector<double>::Constant(2, 10);
  CHECK((detail::trust_region_step(jacobian, residual, -wide, wide, 10) - Vector<double, 2>(2, 3)).norm() < 1e-3);
  // With the second held at 1, the first minimises (2 s - 4)^2 + (s - 4)^2.
  CHECK((detail::trust_region_step(jacobian, residual, -wide, Vector<double, 2>(10, 1), 10) - Vector<double, 2>(2.4, 1))
            .norm() < 1e-3);
  CHECK(std::abs(detail::trust_region_step(jacobian, residual, -wide, wide, 1).norm() - 0.8) <= 0.2);
  CHECK(detail::group_columns(Matrix<double>{{1, 1, 0, 0}, {0, 1, 1, 0}, {0, 0, 1, 1}}) ==
        std::vector<Indices>{{0, 2}, {1, 3}});
}
