#pragma once

#include <array>
#include <atomic>
#include <utility>

namespace supple::detail {

/// Hands the newest of a series of values from one thread to another. Neither ever waits, and the reader may change
/// the last two that it took. It is a triple buffer with a fourth slot.
template <class Value>
class Mailbox {
 public:
  // The writer's.
  [[nodiscard]] Value& draft() { return slots_[draft_]; }
  void post() { draft_ = posted_.exchange(draft_ | fresh, std::memory_order_acq_rel) & ~fresh; }

  // The reader's. `take` returns whether there was a newer value.
  [[nodiscard]] bool has_news() const { return (posted_.load(std::memory_order_relaxed) & fresh) != 0; }
  [[nodiscard]] Value& newest() { return slots_[newest_]; }
  [[nodiscard]] Value& previous() { return slots_[previous_]; }
  bool take() {
    if (!has_news()) {
      return false;
    }
    previous_ = std::exchange(newest_, posted_.exchange(previous_, std::memory_order_acq_rel) & ~fresh);
    return true;
  }

 private:
  static constexpr unsigned fresh = 4;
  static_assert(std::atomic<unsigned>::is_always_lock_free);

  std::array<Value, 4> slots_{};
  unsigned draft_ = 0;
  std::atomic<unsigned> posted_ = 1;
  unsigned newest_ = 2;
  unsigned previous_ = 3;
};

}  // namespace supple::detail
