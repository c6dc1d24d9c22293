#pragma once

#include <doctest/doctest.h>

#include <cmath>
#include <functional>

#include "supple/core/random.hpp"

namespace supple::test {

/// Checks a derivative against central differences of `value`, a function of one variable, at zero. A derivative of
/// zero fails, because it would pass too easily.
inline void check_derivative(const std::function<double(double)>& value, double derivative, double step = 1e-6,
                             double tolerance = 1e-6) {
  const double difference = (value(step) - value(-step)) / (2 * step);
  CHECK(derivative != 0);
  CHECK(std::abs(difference - derivative) <= tolerance * std::abs(derivative));
}

/// The same along several random directions.
inline void check_gradient(const std::function<double(const Vector<double>&)>& value, const Vector<double>& at,
                           const Vector<double>& gradient, double step = 1e-6, double tolerance = 1e-6) {
  Random random(5);
  for (int trial = 0; trial < 4; ++trial) {
    const Vector<double> direction = random.normal<double>(at.size(), 1);
    check_derivative([&](double t) { return value(at + t * direction); }, gradient.dot(direction), step, tolerance);
  }
}

}  // namespace supple::test
