#pragma once
#include <array>

namespace notecue {

// An interval in steps of a scale, so that major and minor agree. MIDI does not spell notes: a tritone is a fourth.
constexpr int scale_steps(int semitones) noexcept {
  constexpr std::array<int, 12> within_octave{0, 1, 1, 2, 2, 3, 3, 4, 5, 5, 6, 6};
  return semitones < 0 ? -scale_steps(-semitones) : semitones / 12 * 7 + within_octave[semitones % 12];
}

}  // namespace notecue
