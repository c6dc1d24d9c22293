#pragma once

#include <algorithm>
#include <fstream>
#include <limits>

#include "supple/core/memory.hpp"

namespace supple::detail {

SUPPLE_INLINE double memory_limit() {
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

}  // namespace supple::detail
