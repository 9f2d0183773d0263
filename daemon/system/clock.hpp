#pragma once
#include <chrono>

#include "matchers/core/note.hpp"

namespace notecue {

// The monotonic clock, which setting the date does not move. Real-time safe.
inline Time monotonic_now() noexcept {
  return std::chrono::duration_cast<Time>(std::chrono::steady_clock::now().time_since_epoch());
}

}  // namespace notecue
