#pragma once

#include <concepts>
#include <memory>
#include <type_traits>
#include <utility>

namespace supple::detail {

template <class Signature>
class FunctionRef;

/// Refers to a callable, which must outlive it. A function that takes one is no template, and so is compiled once;
/// unlike `std::function`, it never allocates.
template <class Result, class... Arguments>
class FunctionRef<Result(Arguments...)> {
 public:
  template <class Callable>
    requires(std::is_class_v<Callable> && std::invocable<const Callable&, Arguments...>)
  FunctionRef(const Callable& callable)  // NOLINT(google-explicit-constructor): a lambda stands for it
      : callable_(std::addressof(callable)), call_([](const void* erased, Arguments... arguments) -> Result {
          return (*static_cast<const Callable*>(erased))(std::forward<Arguments>(arguments)...);
        }) {}

  Result operator()(Arguments... arguments) const { return call_(callable_, std::forward<Arguments>(arguments)...); }

 private:
  const void* callable_;
  Result (*call_)(const void*, Arguments...);
};

}  // namespace supple::detail
