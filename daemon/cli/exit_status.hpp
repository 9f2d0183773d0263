#pragma once

namespace notecue {

inline constexpr int exit_failed = 1;     // while running
inline constexpr int exit_bad_input = 2;  // or bad usage

}  // namespace notecue
