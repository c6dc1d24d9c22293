#pragma once

#include "supple/core/parallel.hpp"

namespace supple {

SUPPLE_INLINE void set_thread_count(int count) {
  detail::require(count >= 1, "the number of threads must be at least 1, but is ", count);
#ifdef _OPENMP
  omp_set_num_threads(count);
#endif
}

}  // namespace supple

namespace supple::detail {

SUPPLE_INLINE void share_out(std::ptrdiff_t count, [[maybe_unused]] int runs, FunctionRef<void(std::ptrdiff_t)> task) {
#ifdef _OPENMP
  if (count > 1 && thread_count() > 1) {
    run_on_threads(count, runs, task);
    return;
  }
#endif
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    task(i);
  }
}

}  // namespace supple::detail
