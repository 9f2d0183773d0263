#pragma once
#include <chrono>
#include <string>

#include "matchers/core/note.hpp"

namespace notecue {

// The monotonic clock, which setting the date does not move. Real-time safe.
inline Time monotonic_now() noexcept {
  return std::chrono::duration_cast<Time>(std::chrono::steady_clock::now().time_since_epoch());
}

// Since 1970.
inline Time utc_now() noexcept {
  return std::chrono::duration_cast<Time>(std::chrono::system_clock::now().time_since_epoch());
}

// "2026-12-25T03:26:00.123456Z"
std::string utc_text(Time utc);

}  // namespace notecue
