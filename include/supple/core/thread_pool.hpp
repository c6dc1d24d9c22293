#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <system_error>
#include <thread>

#include "supple/core/executor.hpp"

namespace supple::detail {

/// The library's own threads. The caller offers seats at a job, works on it itself, and then withdraws those that are
/// still free. So it never waits for a thread that has not begun, and a busy machine costs little more than one thread
/// would.
class ThreadPool {
 public:
  /// There is one, and it is never destroyed, so that no thread must be joined as a program ends.
  [[nodiscard]] static ThreadPool& shared() {
    static ThreadPool& pool = *new ThreadPool;
    return pool;
  }

  /// As `Executor::run`. While it serves one caller, any other works alone.
  void run(int count, Executor::Job job, void* work) {
    if (busy_.exchange(true)) {
      job(0, work);
      return;
    }
    hire(count - 1);
    job_ = job;
    work_ = work;
    finished_ = 0;
    seats_ = count - 1;
    // A sleeper that holds the lock is about to see the seats, or about to wait and miss them, which only costs its
    // help.
    for (int k = 1; k < count && sleepers_ > 0; ++k) {
      bell_.notify_one();
    }
    job(0, work);
    const int taken = count - 1 - seats_.exchange(0);
    if (const auto is_done = [&] { return finished_ == taken; }; !spin_until(is_done)) {
      std::unique_lock lock(mutex_);
      waiting_ = true;
      done_.wait(lock, is_done);
      waiting_ = false;
    }
    busy_ = false;
  }

 private:
  /// A step's parallel parts follow each other closely, and waking a thread takes a tenth of this.
  static constexpr std::chrono::microseconds patience{150};

  template <class Condition>
  static bool spin_until(const Condition& condition) {
    for (const auto end = std::chrono::steady_clock::now() + patience; !condition();) {
      if (std::chrono::steady_clock::now() > end) {
        return false;
      }
    }
    return true;
  }

  void hire(int count) {
    try {
      for (; workers_ < count; ++workers_) {
        std::thread([this] { serve(); }).detach();
      }
    } catch (const std::system_error&) {
      workers_ = count;  // The system has no more, and the job needs none.
    }
  }

  [[noreturn]] void serve() {
    for (;;) {
      if (const auto has_seat = [&] { return seats_ > 0; }; !spin_until(has_seat)) {
        std::unique_lock lock(mutex_);
        ++sleepers_;
        bell_.wait(lock, has_seat);
        --sleepers_;
      }
      if (int seat = seats_; seat > 0 && seats_.compare_exchange_strong(seat, seat - 1)) {
        job_(seat, work_);
        ++finished_;
        if (waiting_) {
          const std::scoped_lock lock(mutex_);
          done_.notify_one();
        }
      }
    }
  }

  std::atomic<bool> busy_ = false;

  // The caller's, while it is busy.
  int workers_ = 0;
  Executor::Job job_ = nullptr;
  void* work_ = nullptr;

  alignas(64) std::atomic<int> seats_ = 0;
  alignas(64) std::atomic<int> finished_ = 0;
  std::atomic<int> sleepers_ = 0;
  std::atomic<bool> waiting_ = false;
  std::mutex mutex_;
  std::condition_variable bell_;
  std::condition_variable done_;
};

}  // namespace supple::detail
