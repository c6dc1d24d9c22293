// Zero-length springs: the closed form against a matrix exponential in extended precision, and the fit.
#include <doctest/doctest.h>

#include <cmath>
#include <vector>

#include "supple/collider/primitives.hpp"
#include "supple/particle_simulator.hpp"
#include "supple/solve/oscillator.hpp"
#include "supple/subspace/skinned.hpp"
#include "supple/train/fit_springs.hpp"
#include "support/errors.hpp"
#include "support/rigs.hpp"

using namespace supple;

namespace {

using Wide = long double;
using Motion1 = std::array<Wide, 2>;

/// Position and velocity after `seconds`, behind the cubic from p0 to p1 with the slopes v0 and v1: the exponential of
/// the system in (x, x', target and its three derivatives), by its series and repeated squaring.
Motion1 reference(Wide stiffness, Wide damping, Motion1 start, Wide p0, Wide v0, Wide p1, Wide v1, Wide step,
                  Wide seconds) {
  using Square = Eigen::Matrix<Wide, 6, 6>;
  Square system = Square::Zero();
  system.diagonal(1) << 1, stiffness, 1, 1, 1;
  system.row(1).head(4) << -stiffness, -damping, stiffness, damping;
  system *= std::ldexp(seconds, -30);
  Square excess = Square::Zero();  // exp - I, which keeps its digits.
  for (int n = 12; n > 0; --n) {
    excess = (system + system.lazyProduct(excess)).eval() / n;
  }
  for (int n = 0; n < 30; ++n) {
    excess = (2 * excess + excess.lazyProduct(excess)).eval();
  }
  const Wide mean = (p1 - p0) / step;
  const Eigen::Matrix<Wide, 6, 1> state(start[0], start[1], p0, v0, (6 * mean - 4 * v0 - 2 * v1) / step,
                                        6 * (v0 + v1 - 2 * mean) / (step * step));
  return {start[0] + excess.row(0).dot(state), start[1] + excess.row(1).dot(state)};
}

double path(double time) { return std::sin(9 * time) * std::sin(4 * time) + 0.3 * time * time; }

template <Real T = double>
Points<T, 3> at_x(double x) {
  return Points<T, 3>{{static_cast<T>(x), 0, 0}};
}

/// The largest error over some steps of the given lengths, at the frames and between them.
double worst_error(double stiffness, double damping, const std::vector<double>& steps, Timing timing) {
  std::vector<double> times{0};
  for (const double step : steps) {
    times.push_back(times.back() + step);
  }
  const auto mean = [&](std::size_t n) { return (Wide{path(times[n])} - path(times[n - 1])) / steps[n - 1]; };
  const ZeroLengthSprings springs(1, stiffness, damping);
  ClosedForm<double> integrator(timing);
  Particles<double> particles;
  integrator.reset(at_x(0), particles);
  Motion1 exact{0, 0};
  Wide slope = 0;
  Wide worst = 0;
  for (std::size_t n = 1; n < times.size(); ++n) {
    integrator.step(springs, at_x(path(times[n])), particles, steps[n - 1]);
    const std::size_t end = timing == Timing::delayed ? n - 1 : n;
    if (end > 0) {
      // (2.3) takes the central difference. The causal slope is that of the parabola through the last three.
      Wide next = n > 1 ? mean(n) + (mean(n) - mean(n - 1)) * steps[n - 1] / (steps[n - 1] + steps[n - 2]) : mean(n);
      next = timing == Timing::delayed ? (Wide{path(times[n])} - path(times[n - 2])) / (steps[n - 1] + steps[n - 2])
                                       : next;
      const auto after = [&](Wide share) {
        return reference(stiffness, damping, exact, path(times[end - 1]), slope, path(times[end]), next, steps[end - 1],
                         share * steps[end - 1]);
      };
      worst = std::max(worst, std::abs(integrator.between(0.25)(0, 0) - after(0.25)[0]));
      exact = after(1);
      slope = next;
    }
    worst = std::max(worst, std::abs(particles.positions(0, 0) - exact[0]));
  }
  return static_cast<double>(worst) / std::abs(path(times.back()));
}

/// Each particle follows the same shaken target.
SpringSequence<double> shaken(const ZeroLengthSprings& springs, Timing timing) {
  SpringSequence<double> sequence;
  ClosedForm<double> integrator(timing);
  Particles<double> particles;
  for (int frame = 0; frame <= 100; ++frame) {
    const Points<double, 3> target{{path(frame / 40.0), path(frame / 25.0), path(frame / 60.0)}};
    sequence.targets.emplace_back(target.replicate(springs.size(), 1));
    frame == 0 ? integrator.reset(sequence.targets[0], particles)
               : integrator.step(springs, sequence.targets.back(), particles, 1.0 / 60);
    sequence.truth.push_back(particles.positions);
  }
  sequence.targets.pop_back();
  sequence.truth.erase(timing == Timing::delayed ? sequence.truth.begin() : sequence.truth.end() - 1);
  return sequence;
}

}  // namespace

TEST_CASE("the closed form is exact for any stiffness, damping and step") {
  double worst = 0;
  for (int power = 0; power <= 8; ++power) {
    const double stiffness = std::pow(10.0, power);
    for (const double ratio : {0.0, 0.05, 0.5, 1 - 1e-9, 1.0, 1 + 1e-9, 1.1, 1.2, 3.0, 100.0}) {
      for (const double rate : {30.0, 60.0, 240.0}) {
        worst = std::max(
            worst, worst_error(stiffness, 2 * ratio * std::sqrt(stiffness), std::vector(6, 1 / rate), Timing::delayed));
      }
    }
  }
  MESSAGE("largest error, as a share of the motion: ", worst);
  CHECK(worst < 1e-9);
  for (const Timing timing : {Timing::causal, Timing::delayed}) {
    CHECK(worst_error(900, 12, {0.01, 0.03, 0.004, 0.02, 0.02, 0.1, 0.016}, timing) < 1e-12);
  }
}

TEST_CASE("the printed form loses digits for a soft spring with heavy damping") {
  const double stiffness = 1;
  const double damping = 200;
  const double step = 1.0 / 240;
  // (2.7) to (2.13), from rest, for the target s^3.
  const auto particular = [&](double s) {
    return s * s * s - 6 * s / (stiffness * step * step) + 6 * damping / (stiffness * stiffness * step * step * step);
  };
  const double first = -particular(0);
  const double second = damping / 2 * first + 6 / (stiffness * step * step * step);
  const double epsilon = step / 2 * std::sqrt(damping * damping - 4 * stiffness);
  const double printed =
      std::exp(-damping / 2 * step) * (first * std::cosh(epsilon) + second * step * std::sinh(epsilon) / epsilon) +
      particular(1);
  const Wide exact = reference(stiffness, damping, {0, 0}, 0, 0, 1, 3 / Wide{step}, step, step)[0];
  CHECK(std::abs(printed - exact) > 1e-8);
  CHECK(std::abs(1 + detail::spring_transition(stiffness, damping, step).offset[3] * 6 / (step * step * step) - exact) <
        1e-14);
}

TEST_CASE("the derivatives by stiffness and damping hold at critical damping, and on both sides") {
  double worst = 0;
  for (const double stiffness : {30.0, 3e3, 3e4, 3e5}) {
    for (const double ratio : {0.2, 0.999, 1 - 1e-10, 1.0, 1 + 1e-10, 1.001, 5.0}) {
      const double damping = 2 * ratio * std::sqrt(stiffness);
      for (const double by_stiffness : {0.0, 1.0}) {
        const Dual<double> k_s(stiffness, by_stiffness * stiffness);
        const Dual<double> k_d(damping, (1 - by_stiffness) * damping);
        const auto row = detail::spring_transition(k_s, k_d, 1.0 / 60).offset;
        const auto value = [&](Wide t) {
          return reference(k_s.value + t * k_s.slope, k_d.value + t * k_d.slope, {1, 20}, 0, 0, 1, 0, 1.0 / 60,
                           1.0 / 60)[0];
        };
        const double slope = row[0].slope + 20 * row[1].slope + 21'600 * row[2].slope - 2'592'000 * row[3].slope;
        worst = std::max(worst, static_cast<double>(std::abs((value(1e-5) - value(-1e-5)) / 2e-5 / slope - 1)));
      }
    }
  }
  MESSAGE("largest relative error: ", worst);
  CHECK(worst < 1e-6);
}

TEST_CASE("very stiff springs and their derivatives stay finite in single precision") {
  for (const double stiffness : {0.0, 1.0, 1e8, 1e20}) {
    for (const double ratio : {0.0, 1.0, 100.0}) {
      const double damping = 2 * ratio * std::sqrt(stiffness);
      for (const Dual<double>& entry :
           detail::spring_transition<Dual<double>>({stiffness, 1}, {damping, 1}, 1.0 / 30).rate) {
        CHECK(std::isfinite(static_cast<float>(entry.slope)));
      }
      ClosedForm<float> integrator;
      Particles<float> particles;
      integrator.reset(at_x<float>(0), particles);
      for (int frame = 1; frame < 30; ++frame) {
        integrator.step(ZeroLengthSprings(1, stiffness, damping), at_x<float>(path(frame / 30.0)), particles,
                        1.0F / 30);
      }
      CHECK(std::abs(particles.positions(0, 0) - (stiffness > 1 ? path(29 / 30.0) : 0)) < (stiffness > 1 ? 1e-3 : 2));
    }
  }
}

TEST_CASE("the fit finds known springs, though a tenth of the frames are corrupted") {
  Random random(4);
  Vector<double> stiffness(60);
  Vector<double> damping(60);
  for (Index i = 0; i < 60; ++i) {
    stiffness(i) = 100 * std::pow(300, random.uniform());
    damping(i) = 2 * std::sqrt(stiffness(i)) * (i % 10 == 0 ? 1 : 0.05 * std::pow(40, random.uniform()));
  }
  for (const Timing timing : {Timing::causal, Timing::delayed}) {
    SpringSequence<double> sequence = shaken({stiffness, damping}, timing);
    for (const int frame : {7, 19, 31, 32, 33, 34, 58, 71, 90, 97}) {
      detail::at(sequence.truth, frame) += 0.5 * random.normal<double>(60, 3);
    }
    const auto worst = [&](double dropped) {
      const Points<double, 2> found =
          *fit_springs<double>({sequence}, {.timing = timing, .dropped_share = dropped}).values();
      return std::max((found.col(0).cwiseQuotient(stiffness).array() - 1).abs().maxCoeff(),
                      (found.col(1).cwiseQuotient(damping).array() - 1).abs().maxCoeff());
    };
    MESSAGE("largest error: ", worst(0.1));
    CHECK(worst(0.1) < 0.02);
    CHECK(worst(0) > 0.2);
  }
}

TEST_CASE("springs on a rig stay out of a collider, and a teleport stills them") {
  using Method =
      ParticleSimulator<Skinned<double>, ZeroLengthSprings, ClosedForm<double>, Plane<double, 3>, NoCorrection>;
  const Rig<double> rig = test::arm<double>(6);
  Method simulator(Skinned<double>{rig}, {rig.vertices.rows(), 400, 4});
  const auto lowest = [&](Method method) {
    double least = 0;
    for (int frame = 1; frame <= 40; ++frame) {
      method.move_to(test::moved(rig, {0, -0.02 * std::min(frame, 10), 0}));
      method.step(1.0 / 60);
      least = std::min(least, method.surface().vertices.col(1).minCoeff());
    }
    return least;
  };
  const double floor = rig.vertices.col(1).minCoeff() - 0.19;
  CHECK(lowest(simulator) < floor - 0.03);
  Plane<double, 3> plane;
  plane.move_to(Vector<double, 3>(0, floor, 0));
  simulator.set_colliders({plane});
  CHECK(std::abs(lowest(simulator) - floor) < 1e-12);

  simulator.teleport(test::moved(rig, {50, 3, 0}));
  simulator.step(1.0 / 60);
  CHECK((simulator.surface().vertices - skin(rig, test::moved(rig, {50, 3, 0}))).norm() < 1e-12);
}

TEST_CASE("bad springs, targets and sequences are refused by name") {
  CHECK_ERROR(ZeroLengthSprings(3, -1, 1), "spring 0");
  ClosedForm<double> integrator;
  Particles<double> particles;
  integrator.reset(at_x(0), particles);
  CHECK_ERROR(integrator.step(ZeroLengthSprings(2, 1, 1), at_x(0), particles, 0.1), "2 springs");
  CHECK_ERROR(integrator.step(ZeroLengthSprings(1, 1, 1), at_x(std::nan("")), particles, 0.1), "not finite");
  CHECK_ERROR(integrator.step(ZeroLengthSprings(1, 1, 1), at_x(0), particles, 0.0), "time step");
  SpringSequence<double> sequence = shaken({2, 100, 1}, Timing::causal);
  sequence.truth[5] = at_x(0);
  CHECK_ERROR(fit_springs<double>({sequence}), "frame 5 has 1 vertices");
}
