#pragma once

#include <memory>

#if defined(__MINGW32__) && defined(__GLIBCXX__)
#include <cxxabi.h>
#endif

namespace supple::detail {

/// Initialises storage that a thread keeps from call to call:
///
///     thread_local decltype(auto) work = thread_scratch<Scratch>();
///
/// That is a plain `thread_local Scratch`, except with MinGW's libstdc++. It frees a thread's variables before it runs
/// their destructors, so there the object lies on the heap, and the variable only refers to it.
template <class T>
[[nodiscard]] decltype(auto) thread_scratch() {
#if defined(__MINGW32__) && defined(__GLIBCXX__)
  auto owner = std::make_unique<T>();
  abi::__cxa_thread_atexit([](void* object) { delete static_cast<T*>(object); }, owner.get(), nullptr);
  return *owner.release();
#else
  return T();
#endif
}

}  // namespace supple::detail
