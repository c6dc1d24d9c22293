#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "supple/c/calls.hpp"
#include "supple/core/error.hpp"

/// What the ids of the C interface stand for. A call holds a share of each object that it uses, so one that is
/// destroyed meanwhile lives until that call returns.
namespace supple::detail::c {

/// An error whose status is not SUPPLE_ERROR.
class Refusal : public Error {
 public:
  Refusal(supple_status status, const std::string& message) : Error(message), status_(status) {}

  [[nodiscard]] supple_status status() const { return status_; }

 private:
  supple_status status_;
};

/// Refuses a null pointer to something that a call needs.
template <class Value>
[[nodiscard]] Value& needed(Value* pointer, std::string_view name) {
  if (pointer == nullptr) {
    fail("the pointer to ", name, " is null");
  }
  return *pointer;
}

/// The same for where a result goes. It clears that, so a call that fails leaves no id there.
template <class Value>
[[nodiscard]] Value& result_at(Value* pointer) {
  return needed(pointer, "the result") = {};
}

[[nodiscard]] std::uint64_t enrol(std::shared_ptr<void> object, std::string_view noun);
[[nodiscard]] std::shared_ptr<void> look_up(std::uint64_t id, std::string_view noun, bool strike_off);

// An `Object` names its type of `Id`, and has a `noun` that is its own.

template <class Object>
[[nodiscard]] typename Object::Id id_for(std::shared_ptr<Object> object) {
  return {enrol(std::move(object), Object::noun)};
}

template <class Object>
[[nodiscard]] std::shared_ptr<Object> find(typename Object::Id id) {
  return std::static_pointer_cast<Object>(look_up(id.id, Object::noun, false));
}

template <class Object>
void destroy(typename Object::Id id) {
  static_cast<void>(look_up(id.id, Object::noun, true));
}

/// Whether a call is using an object that changes. A copy is not in use.
struct InUse {
  InUse() = default;
  InUse(const InUse& /*other*/) {}
  InUse& operator=(const InUse& /*other*/) { return *this; }  // NOLINT(bugprone-unhandled-self-assignment)
  ~InUse() = default;

  std::atomic<bool> flag = false;
};

/// The sole use of such an object. It never waits, since the other call may be further up this thread's own stack.
template <class Object>
class Lease {
 public:
  explicit Lease(typename Object::Id id) : Lease(find<Object>(id)) {}
  explicit Lease(std::shared_ptr<Object> object) : object_(std::move(object)) {
    if (object_->in_use.flag.exchange(true)) {
      throw Refusal(SUPPLE_BUSY, concatenate("the ", Object::noun, " is in use by another call"));
    }
  }
  Lease(const Lease&) = delete;
  Lease& operator=(const Lease&) = delete;
  ~Lease() { object_->in_use.flag = false; }

  [[nodiscard]] Object& operator*() const { return *object_; }
  [[nodiscard]] Object* operator->() const { return object_.get(); }

 private:
  std::shared_ptr<Object> object_;
};

}  // namespace supple::detail::c
