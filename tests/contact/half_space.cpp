// The smeared kernels, against their integrals.
#include "supple/contact/multiscale/half_space.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

namespace {

using supple::Pack;
using supple::detail::SmearedKernels;

double first_lane(const Pack<double>& pack) { return supple::simd::get(pack, 0); }

/// The mean over a unit Gaussian about (r, 0) of `kernel(cosine)` over the distance, in polar coordinates.
template <class Kernel>
double smeared(double r, const Kernel& kernel) {
  constexpr int count = 400;
  const double step = (r + 8) / count;
  double sum = 0;
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count; ++j) {
      const double length = (i + 0.5) * step;
      const double cosine = std::cos((j + 0.5) * std::numbers::pi / count);
      sum += kernel(cosine) * std::exp(-(length * length + r * r - 2 * length * r * cosine) / 2);
    }
  }
  return sum * step / count;
}

}  // namespace

TEST_CASE("the half-space's kernels are those of a Gaussian load") {
  for (const double r : {0.3, 1.0, 2.5, 6.0, 20.0}) {
    CAPTURE(r);
    const SmearedKernels<double> kernels(Pack<double>(r * r), Pack<double>(1.0));
    const double bound = 5e-4 / std::max(r, 1.0);
    CHECK(std::abs(first_lane(kernels.direct()) - smeared(r, [](double /*cosine*/) { return 1; })) < bound);
    CHECK(std::abs(first_lane(kernels.angular()) * r * r -
                   smeared(r, [](double cosine) { return 2 * cosine * cosine - 1; })) < bound);
    CHECK(std::abs(first_lane(kernels.radial()) * r + std::expm1(-r * r / 2) / r) < bound);
    CHECK(std::abs(first_lane(kernels.sign()) * r - std::erf(r / std::numbers::sqrt2)) < 5e-4);

    double logarithm = 0;
    for (int i = -400'000; i < 400'000; ++i) {
      const double x = (i + 0.5) * 1e-4;
      logarithm += std::log(std::abs(x)) * std::exp(-(x - r) * (x - r) / 2) * 1e-4 / std::sqrt(2 * std::numbers::pi);
    }
    CHECK(std::abs(first_lane(kernels.logarithm()) - logarithm) < 5e-4);
  }
}
