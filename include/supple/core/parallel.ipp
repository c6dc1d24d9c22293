#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <exception>
#include <limits>
#include <mutex>
#include <utility>

#include "supple/core/parallel.hpp"
#include "supple/core/thread_pool.hpp"

namespace supple {
namespace detail {

struct ThreadSetting {
  Executor* executor = nullptr;
  int limit = std::numeric_limits<int>::max();
  bool alone = false;    ///< It is in a task, or has been kept to itself.
  bool waiting = false;  ///< It is in an executor, and in no job.
};

[[nodiscard]] inline ThreadSetting& thread_setting() {
  thread_local ThreadSetting setting;
  return setting;
}

/// The tasks of one `share_out`.
class SharedTasks {
 public:
  SharedTasks(std::ptrdiff_t count, int runs, FunctionRef<void(std::ptrdiff_t)> task)
      : count_(count),
        runs_(static_cast<int>(std::min({count, std::ssize(shares_), std::ptrdiff_t{runs}}))),
        task_(task) {}

  /// An `Executor::Job`.
  static void work(int number, void* self) {
    const OneThread alone;
    const bool waiting = std::exchange(thread_setting().waiting, false);
#ifdef _OPENMP
    // Eigen would start a team of its own in each task.
    const int team = omp_get_max_threads();
    omp_set_num_threads(1);
#endif
    static_cast<SharedTasks*>(self)->take_all(number);
#ifdef _OPENMP
    omp_set_num_threads(team);
#endif
    thread_setting().waiting = waiting;
  }

  void finish() const {
    if (failure_) {
      std::rethrow_exception(failure_);
    }
    require(shares_[0].taken > 0, "the executor returned without running a job");
  }

 private:
  struct alignas(64) Run {
    std::atomic<std::ptrdiff_t> taken = 0;
  };

  void take_all(int number) {
    for (int k = 0; k < runs_; ++k) {
      const int run = (number + k) % runs_;
      const auto next = [&] { return count_ * run / runs_ + shares_[static_cast<std::size_t>(run)].taken++; };
      for (std::ptrdiff_t i = next(); i < count_ * (run + 1) / runs_; i = next()) {
        try {
          task_(i);
        } catch (...) {
          const std::scoped_lock lock(mutex_);
          if (i < failed_) {
            failed_ = i;
            failure_ = std::current_exception();
          }
        }
      }
    }
  }

  std::array<Run, 32> shares_;
  std::ptrdiff_t count_;
  int runs_;
  FunctionRef<void(std::ptrdiff_t)> task_;
  std::mutex mutex_;
  std::exception_ptr failure_;
  std::ptrdiff_t failed_ = count_;
};

SUPPLE_INLINE OneThread::OneThread(bool on) : was_(thread_setting().alone) { thread_setting().alone = was_ || on; }

SUPPLE_INLINE OneThread::~OneThread() { thread_setting().alone = was_; }

SUPPLE_INLINE void require_not_waiting() {
  require(!thread_setting().waiting,
          "the executor began a step on a thread that waits for it, whose buffers are in use");
}

SUPPLE_INLINE void share_out(std::ptrdiff_t count, int runs, FunctionRef<void(std::ptrdiff_t)> task) {
  const auto threads = static_cast<int>(count > 1 ? std::min<std::ptrdiff_t>(count, thread_count()) : 1);
  if (threads == 1) {
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      task(i);
    }
    return;
  }
  SharedTasks tasks(count, runs, task);
  ThreadSetting& setting = thread_setting();
  setting.waiting = true;
  try {
    setting.executor != nullptr ? setting.executor->run(threads, SharedTasks::work, &tasks)
                                : ThreadPool::shared().run(threads, SharedTasks::work, &tasks);
  } catch (...) {
    setting.waiting = false;
    throw;
  }
  setting.waiting = false;
  tasks.finish();
}

}  // namespace detail

SUPPLE_INLINE int thread_count() {
  const detail::ThreadSetting& setting = detail::thread_setting();
  if (setting.alone || setting.executor != nullptr) {
    return setting.alone ? 1 : std::clamp(setting.executor->thread_count(), 1, setting.limit);
  }
#ifdef _OPENMP
  return omp_in_parallel() != 0 ? 1 : omp_get_max_threads();
#else
  return 1;
#endif
}

SUPPLE_INLINE void set_thread_count(int count) {
  detail::require(count >= 1, "the number of threads must be at least 1, but is ", count);
  detail::thread_setting().limit = count;
#ifdef _OPENMP
  omp_set_num_threads(count);
#endif
}

SUPPLE_INLINE Executor* set_executor(Executor* executor) {
  return std::exchange(detail::thread_setting().executor, executor);
}

}  // namespace supple
