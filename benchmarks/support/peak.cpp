#include <algorithm>
#include <array>
#include <chrono>
#include <xsimd/xsimd.hpp>

#include "support/figure.hpp"

namespace supple::bench {
namespace {

/// The rate of x <- a x + b on enough independent registers to hide its latency, for a few milliseconds.
double trial_gflops() {
  using Batch = xsimd::batch<float>;
  constexpr int chains = 12;
  constexpr int rounds = 1'000'000;
  // Volatile, so that the compiler can neither merge the chains nor work out their result.
  const volatile float half = 0.5F;
  const Batch a(+half);
  const Batch b(+half);
  std::array<Batch, chains> x;
  for (Batch& chain : x) {
    chain = Batch(+half);
  }

  const auto start = std::chrono::steady_clock::now();
  benchmark::DoNotOptimize(x.data());
  std::array<Batch, chains> y = x;
  for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
    for (Batch& chain : y) {
      chain = xsimd::fma(a, chain, b);
    }
  }
  x = y;
  benchmark::ClobberMemory();
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  return 2e-9 * Batch::size * chains * rounds / elapsed.count();
}

const Figure peak("machine/fma_peak", {.unit = "GFLOP/s", .threads = 1},
                  [](Meter& meter) { meter.record(peak_gflops()); });

}  // namespace

double peak_gflops() {
  // The best of many short trials, since whatever else the machine does can only slow one.
  static const double best = [] {
    double rate = 0;
    for (int trial = 0; trial < 200; ++trial) {
      rate = std::max(rate, trial_gflops());
    }
    return rate;
  }();
  return best;
}

}  // namespace supple::bench
