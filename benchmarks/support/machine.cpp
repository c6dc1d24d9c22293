// What the machine can do, against which the other figures are read.
#include <algorithm>
#include <array>
#include <chrono>
#include <fstream>
#include <string>
#include <vector>
#include <xsimd/xsimd.hpp>

#ifdef __GLIBC__
#include <malloc.h>
#endif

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

const Figure peak("machine/fma_peak", {.unit = "GFLOP/s", .threads = 1}, [](Meter& meter) {
  meter.record(peak_gflops());
  meter.add("lanes", xsimd::batch<float>::size, {.unit = ""});
});

/// One core's reading and writing of a = b + 3 c (McCalpin 1995), in arrays that are far larger than its caches.
const Figure bandwidth("machine/memory_bandwidth", {.unit = "GB/s", .threads = 1, .iterations = 5}, [](Meter& meter) {
  using Batches = std::vector<xsimd::batch<float>>;
  constexpr std::size_t bytes = 128'000'000;
  Batches a(bytes / sizeof(xsimd::batch<float>), 0.0F);
  const Batches b(a.size(), 1.0F);
  const Batches c(a.size(), 2.0F);
  const double seconds = meter.time([&] {
    std::ranges::transform(b, c, a.begin(), [](const auto& x, const auto& y) { return x + 3 * y; });
    benchmark::DoNotOptimize(a.data());
  });
  meter.record(3e-9 * bytes / seconds);
});

/// A field of /proc/self/status, in MB.
std::optional<double> status(const std::string& field) {
  std::ifstream file("/proc/self/status");
  for (std::string word; file >> word;) {
    if (double kibibytes = 0; word == field && file >> kibibytes) {
      return kibibytes * 1024e-6;
    }
  }
  return {};
}

}  // namespace

std::optional<double> peak_megabytes(const std::function<void()>& work) {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
  const bool reset = static_cast<bool>(std::ofstream("/proc/self/clear_refs") << "5" << std::flush);
  const std::optional<double> before = status("VmRSS:");
  work();
  const std::optional<double> most = status("VmHWM:");
  return reset && before && most ? std::optional(*most - *before) : std::nullopt;
}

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
