#pragma once

#include "supple/supple.h"

/// The way from supple.h to the C++ library: dispatch.cpp chooses an instruction set's table of `Calls`, whose entries
/// turn what the functions below throw into a status.
namespace supple::detail::c {

struct Calls {
  const char* (*message)();
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names
#define SUPPLE_CALL(name, parameters) decltype(&supple_##name) name;
#define SUPPLE_OPTIONS(kind) supple_##kind##_options (*default_##kind##_options)();
#include "supple/c/calls.inc"
};

template <class Function>
struct Throwing;

template <class... Parameters>
struct Throwing<supple_status(Parameters...)> {
  using Type = void(Parameters...);
};

// Each has the parameters of its namesake in supple.h.
#define SUPPLE_CALL(name, parameters) Throwing<decltype(supple_##name)>::Type name;
#define SUPPLE_OPTIONS(kind) supple_##kind##_options default_##kind##_options();
#include "supple/c/calls.inc"
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace supple::detail::c
