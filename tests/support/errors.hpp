#pragma once

#include <doctest/doctest.h>

#include <concepts>
#include <optional>
#include <string>
#include <string_view>

#include "supple/core/error.hpp"

namespace supple::test {

/// The message of the `Error` that `action` throws, if it throws one.
template <std::invocable Action>
[[nodiscard]] std::optional<std::string> error_of(const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return std::nullopt;
}

inline void check_message(const std::optional<std::string>& message, std::string_view text, const char* file,
                          int line) {
  const bool named = message && message->find(text) != std::string::npos;
  CHECK_MESSAGE(named, std::string(file), ":", line, ": expected an error with \"", std::string(text), "\", but got ",
                message.value_or("none"));
}

}  // namespace supple::test

/// Checks that `expression` throws a `supple::Error` whose message contains `text`.
/// An expression with a comma outside any parentheses needs parentheses of its own.
#define CHECK_ERROR(expression, text) \
  supple::test::check_message(supple::test::error_of([&] { static_cast<void>(expression); }), text, __FILE__, __LINE__)
