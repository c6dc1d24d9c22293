#pragma once

#include <atomic>
#include <concepts>
#include <cstddef>
#include <exception>
#include <string_view>
#include <thread>

#include "supple/core/parallel.hpp"
#include "supple/core/progress.hpp"

namespace supple::detail {

/// The progress of a stage that several threads share. Only the thread that began it calls back, and once that has
/// cancelled, every thread throws. It refers to its arguments.
class Tally {
 public:
  Tally(const ProgressCallback& callback, std::string_view stage, std::ptrdiff_t total)
      : callback_(callback), stage_(stage), total_(total) {
    advance(0);
  }

  void check() const {
    if (stopped_) {
      std::rethrow_exception(reason_);
    }
  }

  void advance(std::ptrdiff_t items = 1);

  void finish() const { report(callback_, {stage_, total_, total_}); }

 private:
  const ProgressCallback& callback_;
  std::string_view stage_;
  std::ptrdiff_t total_;
  std::thread::id caller_ = std::this_thread::get_id();
  std::atomic<std::ptrdiff_t> done_ = 0;
  std::atomic<bool> stopped_ = false;
  std::exception_ptr reason_;
};

/// `parallel_for` as a stage that reports, and can be cancelled, between its ranges.
template <std::invocable<std::ptrdiff_t, std::ptrdiff_t> Task>
void parallel_stage(const ProgressCallback& callback, std::string_view stage, std::ptrdiff_t count,
                    std::ptrdiff_t grain, const Task& task) {
  Tally tally(callback, stage, count);
  parallel_for(count, grain, [&](std::ptrdiff_t begin, std::ptrdiff_t end) {
    tally.check();
    task(begin, end);
    tally.advance(end - begin);
  });
  tally.finish();
}

template <std::invocable<std::ptrdiff_t> Task>
void parallel_stage(const ProgressCallback& callback, std::string_view stage, std::ptrdiff_t count, const Task& task) {
  parallel_stage(callback, stage, count, 1, [&](std::ptrdiff_t i, std::ptrdiff_t /*end*/) { task(i); });
}

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/core/tally.ipp"
#endif
