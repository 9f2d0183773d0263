#pragma once
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "config/formats/recording.hpp"

// Music as it is written, bar by bar, and how it is played. Positions and lengths are in quarter notes.
namespace notecue {

struct WrittenNote {
  double start = 0;  // in its bar
  double length = 0;
  std::uint32_t part = 0;
  Pitch pitch;  // as it sounds
  std::uint8_t channel = 1, staff = 1, voice = 1;
  bool starts_tie = false, ends_tie = false;
};

inline constexpr int most_passes = 31;

struct WrittenBar {
  std::optional<std::int32_t> number;  // none for the rest of a bar that a repeat sign splits
  double length = 0;                   // to the end of its last note or rest
  double beats = 4, unit = 4;          // the time signature
  std::vector<WrittenNote> notes;
  std::map<double, double> tempos;  // quarter notes a minute, by position

  bool starts_repeat = false;
  int passes = 0;             // through the repeat that it ends, if any
  std::uint32_t endings = 0;  // bit n: it is under the bracket for pass n
  bool repeats_after_jump = false, da_capo = false, fine = false;
  std::optional<std::string> segno, coda, dal_segno, to_coda;  // a jump goes to the sign of its name
};

struct Score {
  Recording head;  // all but the notes
  std::vector<WrittenBar> bars;
};

// With its repeats and jumps taken and its ties joined. Throws InputError at `place` if that is too long.
Recording play_score(Score score, const std::string& place);

}  // namespace notecue
