#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <array>
#include <atomic>
#include <concepts>
#include <cstddef>
#include <exception>

#ifdef _OPENMP
#include <omp.h>
#endif

#include "supple/core/error.hpp"
#include "supple/core/function_ref.hpp"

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
void set_thread_count(int count);

namespace detail {

#ifdef _OPENMP
/// Cuts the tasks into `runs` runs. A thread works through its own, and then through what is left of the others.
inline void run_on_threads(std::ptrdiff_t count, int runs, FunctionRef<void(std::ptrdiff_t)> task) {
  struct alignas(64) Run {
    std::atomic<std::ptrdiff_t> taken = 0;
  };
  std::array<Run, 32> shares;
  runs = static_cast<int>(std::min({count, std::ssize(shares), std::ptrdiff_t{runs}}));
  std::exception_ptr failure;
  std::ptrdiff_t failed = count;
#pragma omp parallel default(none) shared(shares, failure, failed) firstprivate(count, runs, task)
  for (int k = 0; k < runs; ++k) {
    const int run = (omp_get_thread_num() + k) % runs;
    const auto next = [&] { return count * run / runs + shares[static_cast<std::size_t>(run)].taken++; };
    for (std::ptrdiff_t i = next(); i < count * (run + 1) / runs; i = next()) {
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
  }
  if (failure) {
    std::rethrow_exception(failure);
  }
}
#endif

void share_out(std::ptrdiff_t count, int runs, FunctionRef<void(std::ptrdiff_t)> task);

}  // namespace detail

/// Calls `task(i)` for i in 0 .. count - 1, begun in that order and on any thread; a nested call stays on its thread.
/// For a sum that does not depend on scheduling, let each task write its own part and add the parts in order.
/// If tasks throw, the exception of the lowest i reaches the caller.
template <std::invocable<std::ptrdiff_t> Task>
void parallel_for(std::ptrdiff_t count, const Task& task) {
  detail::share_out(count, 1, [&](std::ptrdiff_t i) { task(i); });
}

/// Calls `task(begin, end)` on consecutive ranges of at most `grain` items that cover 0 .. count - 1.
/// Each thread begins with a run of its own, the same from call to call so that it finds its data in its own cache, and
/// then helps the others.
template <std::invocable<std::ptrdiff_t, std::ptrdiff_t> Task>
void parallel_for(std::ptrdiff_t count, std::ptrdiff_t grain, const Task& task) {
  detail::share_out((count + grain - 1) / grain, thread_count(),
                    [&](std::ptrdiff_t range) { task(range * grain, std::min(count, (range + 1) * grain)); });
}

}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/core/parallel.ipp"
#endif

#include "supple/core/restore_macros.inc"
