#pragma once

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>

#if __has_include(<sys/resource.h>) && __has_include(<unistd.h>)
#include <sys/resource.h>
#include <unistd.h>
#endif

#include "supple/core/error.hpp"

namespace supple::detail {

/// The most that this process may hold, in bytes: the least of the machine's memory, its own limits and its
/// container's. Infinite where the system does not say.
[[nodiscard]] inline double memory_limit() {
  double limit = std::numeric_limits<double>::infinity();
#if defined(RLIMIT_AS) && defined(_SC_PHYS_PAGES)
  if (const auto pages = static_cast<double>(sysconf(_SC_PHYS_PAGES)); pages > 0) {
    limit = pages * static_cast<double>(sysconf(_SC_PAGESIZE));
  }
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit cap{}; getrlimit(resource, &cap) == 0 && cap.rlim_cur != RLIM_INFINITY) {
      limit = std::min(limit, static_cast<double>(cap.rlim_cur));
    }
  }
#endif
  for (const char* const path : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    if (double bytes = 0; std::ifstream(path) >> bytes && bytes > 0) {
      limit = std::min(limit, bytes);
    }
  }
  return limit;
}

/// Refuses a request before it is begun. The parts name it, as the subject of a sentence.
template <class... Parts>
void require_memory(double bytes, const Parts&... request) {
  constexpr double always_fits = 1e8;
  if (bytes > always_fits) {
    const auto gigabytes = [](double count) { return std::round(count / 1e8) / 10; };
    const double limit = memory_limit();
    require(bytes <= limit, request..., " would need about ", gigabytes(bytes), " GB of memory, but only ",
            gigabytes(limit), " GB are available");
  }
}

/// What a mesh and the `Body` that is made from it take for each cell, in bytes.
template <class T, int Dim>
inline constexpr double bytes_per_cell = 4.0 * (4 * Dim + 6) + sizeof(T) * (Dim * Dim + 4.0);

}  // namespace supple::detail
