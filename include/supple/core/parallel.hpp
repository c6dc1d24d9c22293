#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <exception>

#ifdef _OPENMP
#include <omp.h>
#endif

#include "supple/core/error.hpp"

namespace supple {

/// The number of threads that work begun on this thread may use: 1 without OpenMP.
[[nodiscard]] inline int thread_count() {
#ifdef _OPENMP
  return omp_in_parallel() != 0 ? 1 : omp_get_max_threads();
#else
  return 1;
#endif
}

/// Limits the work that the calling thread begins from now on. No result depends on it.
inline void set_thread_count(int count) {
  detail::require(count >= 1, "the number of threads must be at least 1, but is ", count);
#ifdef _OPENMP
  omp_set_num_threads(count);
#endif
}

/// Calls `task(i)` for i in 0 .. count - 1, in any order and on any thread; a nested call stays on its thread.
/// For a sum that does not depend on scheduling, let each task write its own part and add the parts in order.
/// If tasks throw, the exception of the lowest i reaches the caller.
template <std::invocable<std::ptrdiff_t> Task>
void parallel_for(std::ptrdiff_t count, const Task& task) {
#ifdef _OPENMP
  if (count > 1 && thread_count() > 1) {
    std::exception_ptr failure;
    std::ptrdiff_t failed = count;
#pragma omp parallel for schedule(dynamic) default(none) shared(count, task, failure, failed)
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      try {
        task(i);
      } catch (...) {
#pragma omp critical(supple_parallel_for)
        if (i < failed) {
          failed = i;
          failure = std::current_exception();
        }
      }
    }
    if (failure) {
      std::rethrow_exception(failure);
    }
    return;
  }
#endif
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    task(i);
  }
}

/// Calls `task(begin, end)` on consecutive ranges of at most `grain` items that cover 0 .. count - 1.
template <std::invocable<std::ptrdiff_t, std::ptrdiff_t> Task>
void parallel_for(std::ptrdiff_t count, std::ptrdiff_t grain, const Task& task) {
  parallel_for((count + grain - 1) / grain,
               [&](std::ptrdiff_t range) { task(range * grain, std::min(count, (range + 1) * grain)); });
}

}  // namespace supple
