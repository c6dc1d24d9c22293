// What surrounds every call: the choice of threads, and the turning of exceptions into a status.

#include "supple/c/calls.hpp"

#ifdef __linux__
#include <sched.h>
#endif

#include <algorithm>
#include <array>
#include <cstring>
#include <mutex>
#include <new>
#include <thread>

#include "supple/c/registry.hpp"
#include "supple/core/parallel.hpp"
#include "supple/core/progress.hpp"
#include "supple/core/thread_pool.hpp"

namespace supple::detail::c {
namespace {

constexpr int most_threads = 1024;

struct Threads {
  supple_executor host{};
  int limit = 0;
};

std::mutex threads_mutex;
Threads threads;

int usable_cores() {
#ifdef __linux__
  if (cpu_set_t cores; sched_getaffinity(0, sizeof cores, &cores) == 0) {
    return CPU_COUNT(&cores);
  }
#endif
  return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

/// The calling thread's executor, for as long as it lives.
class CallThreads final : public Executor {
 public:
  CallThreads() : before_(supple::set_executor(this)) {
    const std::scoped_lock lock(threads_mutex);
    own_ = threads;
  }
  CallThreads(const CallThreads&) = delete;
  CallThreads& operator=(const CallThreads&) = delete;
  ~CallThreads() override { supple::set_executor(before_); }

  [[nodiscard]] int thread_count() const override {
    if (own_.host.run != nullptr) {
      return std::min(own_.host.thread_count, own_.limit > 0 ? own_.limit : most_threads);
    }
    static const int cores = usable_cores();
    return own_.limit > 0 ? own_.limit : cores;
  }

  void run(int count, Job job, void* work) override {
    own_.host.run != nullptr ? own_.host.run(own_.host.user, count, job, work)
                             : ThreadPool::shared().run(count, job, work);
  }

 private:
  Executor* before_;
  Threads own_;
};

/// Of a fixed size, so that keeping a message cannot fail.
thread_local std::array<char, 1024> last_message{};

supple_status failure(supple_status status, const char* message) {
  std::size_t length = std::min(std::strlen(message), last_message.size() - 1);
  while (length > 0 && (static_cast<unsigned char>(message[length]) & 0xC0U) == 0x80U) {
    --length;  // Not within a character of UTF-8.
  }
  *std::copy_n(message, length, last_message.data()) = '\0';
  return status;
}

/// Of the exception that is being handled.
supple_status status_of_exception() {
  try {
    throw;
  } catch (const Refusal& refusal) {
    return failure(refusal.status(), refusal.what());
  } catch (const Cancelled& cancelled) {
    return failure(SUPPLE_CANCELLED, cancelled.what());
  } catch (const std::bad_alloc&) {
    return failure(SUPPLE_OUT_OF_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return failure(SUPPLE_ERROR, error.what());
  } catch (...) {
    return failure(SUPPLE_ERROR, "a callback threw an exception");
  }
}

template <auto Function, class... Parameters>
supple_status guarded(Parameters... arguments) {
  try {
    const CallThreads call_threads;
    Function(arguments...);
    return SUPPLE_OK;
  } catch (...) {
    return status_of_exception();
  }
}

}  // namespace

void set_thread_count(int32_t count) {
  require(count >= 0 && count <= most_threads, "the number of threads must be from 0 to ", most_threads, ", but is ",
          count);
  const std::scoped_lock lock(threads_mutex);
  threads.limit = count;
}

void set_executor(const supple_executor* executor) {
  require(executor == nullptr || (executor->run != nullptr && executor->thread_count >= 1),
          "an executor needs a function to run, and at least one thread");
  const std::scoped_lock lock(threads_mutex);
  threads.host = executor != nullptr ? *executor : supple_executor{};
}

#ifndef SUPPLE_C_CALLS
#define SUPPLE_C_CALLS supple_calls_baseline
#endif

extern "C" constinit const Calls SUPPLE_C_CALLS{
    []() -> const char* { return last_message.data(); },
#define SUPPLE_CALL(name, parameters) guarded<name>,
#define SUPPLE_OPTIONS(kind) default_##kind##_options,
#include "supple/c/calls.inc"
};

}  // namespace supple::detail::c
