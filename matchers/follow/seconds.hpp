#pragma once
#include <algorithm>

#include "matchers/core/note.hpp"

namespace notecue::follow {

// The hands may strike one chord so far apart.
inline constexpr Time hands_apart = std::chrono::milliseconds(150);

// Spans as the note path reckons them: in floats, with no division or call, and short enough to add to any time.
inline float seconds_of(Time time) noexcept { return static_cast<float>(time.count()) * 1e-6F; }
inline Time time_of(float seconds) noexcept { return Time(static_cast<std::int64_t>(std::min(seconds, 1e6F) * 1e6F)); }

}  // namespace notecue::follow
