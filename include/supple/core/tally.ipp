#pragma once

#include <exception>

#include "supple/core/tally.hpp"

namespace supple::detail {

SUPPLE_INLINE void Tally::advance(std::ptrdiff_t items) {
  check();
  const std::ptrdiff_t done = done_ += items;
  if (std::this_thread::get_id() != caller_ || done >= total_) {
    return;
  }
  try {
    report(callback_, {stage_, done, total_});
  } catch (...) {
    reason_ = std::current_exception();
    stopped_ = true;
    throw;
  }
}

}  // namespace supple::detail
