#include <doctest/doctest.h>

#include "supple/integrator/bdf2.hpp"
#include "supple/integrator/quasistatic.hpp"
#include "supple/verify/integrator.hpp"
#include "support/errors.hpp"

using namespace supple;

namespace {

/// From the closed form of q'' + q' + 40 q = 0 after a second. Steps alternate between two lengths.
template <Integrator I>
double error_with(int steps) {
  detail::Oscillator system;
  Motion<double> motion{Vector<double>::Ones(1), Vector<double>::Zero(1)};
  I integrator({.damping = 1});
  for (int step = 0; step < steps; ++step) {
    integrator.step(system, motion, (step % 2 == 0 ? 1.2 : 0.8) / steps);
  }
  const double omega = std::sqrt(39.75);
  return std::abs(motion.state(0) - std::exp(-0.5) * (std::cos(omega) + std::sin(omega) / (2 * omega)));
}

}  // namespace

TEST_CASE("every integrator passes the suite") {
  CHECK_NOTHROW(verify_integrator(BackwardEuler<double>(), 1));
  CHECK_NOTHROW(verify_integrator(BackwardEuler<double, MatrixFreeSolver>({.max_iterations = 1}), 1));
  CHECK_NOTHROW(verify_integrator(Bdf2<double>(), 2));
  CHECK_NOTHROW(verify_integrator(Quasistatic<double>(), 0));
  CHECK_ERROR(verify_integrator(BackwardEuler<double>(), 2), "converges at that order");
}

TEST_CASE("with uneven steps, backward Euler and Bdf2 reach the closed form at orders 1 and 2") {
  CHECK(std::abs(std::log2(error_with<BackwardEuler<double>>(1000) / error_with<BackwardEuler<double>>(2000)) - 1) <
        0.05);
  CHECK(std::abs(std::log2(error_with<Bdf2<double>>(1000) / error_with<Bdf2<double>>(2000)) - 2) < 0.05);
}

TEST_CASE("bad options are named") {
  CHECK_ERROR(BackwardEuler<double>({.damping = -1}), "the damping");
  CHECK_ERROR(Bdf2<double>({.max_iterations = 0}), "iterations");
  CHECK_ERROR(Quasistatic<double>({.tolerance = 0}), "the tolerance");
}
