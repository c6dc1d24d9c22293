#pragma once

// Counts the program's allocations. Only one file of a program may include this.

#include <atomic>
#include <cstdlib>

#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)
#define SUPPLE_COUNTS_ALLOCATIONS

namespace supple::test {
inline std::atomic<long> allocations = 0;
}

// Eigen and the standard containers all end in one of these.
// NOLINTBEGIN(readability-identifier-naming,readability-inconsistent-declaration-parameter-name,misc-definitions-in-headers)
extern "C" {
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);

void* malloc(std::size_t size) noexcept {
  ++supple::test::allocations;
  return __libc_malloc(size);
}

void* calloc(std::size_t count, std::size_t size) noexcept {
  ++supple::test::allocations;
  return __libc_calloc(count, size);
}

void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  ++supple::test::allocations;
  return __libc_memalign(alignment, size);
}
}
// NOLINTEND(readability-identifier-naming,readability-inconsistent-declaration-parameter-name,misc-definitions-in-headers)
#endif
