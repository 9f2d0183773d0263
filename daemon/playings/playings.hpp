#pragma once
#include <algorithm>
#include <bitset>
#include <utility>
#include <vector>

#include "matchers/core/note_filter.hpp"

namespace notecue {

// The notes of one try at a phrase, in order of time.
using Playing = std::vector<Note>;

inline constexpr std::size_t most_playings = 8;
inline constexpr Time usual_pause = std::chrono::seconds(2);

// Cuts one source's notes into playings where it falls silent. A lone note, as from trying the keyboard, is dropped.
class PlayingCutter {
 public:
  // A key that stays down puts off the silence, but by no more than this.
  static constexpr Time longest_hold = std::chrono::seconds(8);
  // Of a longer playing, only so many are kept, and its last.
  static constexpr std::size_t most_notes = 1024;

  PlayingCutter(NoteFilter filter, Time pause) : filter_(filter), pause_(pause) {}

  // Keys count as held even before the first release, until a drum or a key struck twice shows that none may come.
  void expect_releases() { releases_ = std::max(releases_, Releases::expected); }
  // True if it is an onset that counts.
  bool hear(const Note& note);
  // When the playing under way is over unless a note comes; `never` if there is none.
  [[nodiscard]] Time deadline() const;
  void advance(Time now);

  [[nodiscard]] const Playing& under_way() const { return current_; }
  std::vector<Playing> take_finished() { return std::exchange(finished_, {}); }

 private:
  // Some sources send none.
  enum class Releases : std::uint8_t { none, expected, heard };

  NoteFilter filter_;
  Time pause_;
  Playing current_;
  std::vector<Playing> finished_;
  std::bitset<Pitch::count> down_;
  Releases releases_ = Releases::none;
  Time last_change_{};
};

}  // namespace notecue
