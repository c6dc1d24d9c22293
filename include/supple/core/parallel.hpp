#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <concepts>
#include <cstddef>

#include "supple/core/error.hpp"
#include "supple/core/executor.hpp"
#include "supple/core/function_ref.hpp"

namespace supple {

/// The number of threads that work begun on this thread may use: the executor's, or else as many as OpenMP would take,
/// and 1 without it.
[[nodiscard]] int thread_count();

/// Limits the work that the calling thread begins from now on. No result depends on it.
void set_thread_count(int count);

/// From now on, work that the calling thread begins runs on a host's threads, or if that is null, on the library's own.
/// Returns the executor that it had.
Executor* set_executor(Executor* executor);

namespace detail {

/// Keeps the work that the calling thread begins on that thread, for as long as it lives. That is faster for a small
/// body.
class OneThread {
 public:
  explicit OneThread(bool on = true);
  OneThread(const OneThread&) = delete;
  OneThread& operator=(const OneThread&) = delete;
  ~OneThread();

 private:
  bool was_;
};

/// Throws if an executor has called in while the calling thread waits for it.
void require_not_waiting();

/// Cuts the tasks into `runs` runs. A thread works through its own, and then through what is left of the others.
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
