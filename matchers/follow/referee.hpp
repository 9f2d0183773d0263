#pragma once
#include <array>

#include "matchers/follow/tracker.hpp"

// Says when a playing is over, and which of its readings is the match. A match that has its closing note comes on that
// note or not at all. Silence before that note is a fermata. Real-time safe.
namespace notecue::follow {

// A playing that fires. Valid only during PlayingSink::on_playing.
struct Playing {
  const Reading& reading;
  std::span<const Pairing> pairings;
  Score score;  // with what never came
  Time at;
};

class PlayingSink {
 public:
  virtual void on_playing(const Window& window, const Playing& playing) noexcept = 0;

 protected:
  ~PlayingSink() = default;
};

// All that is going on for one pattern in one stream.
struct Track {
  // Whether it has nothing to remember any more.
  [[nodiscard]] bool is_idle(Time now) const noexcept { return beam.empty() && now > claims_until; }

  Beam beam;
  PitchSet closing;       // the notes that would close a convincing reading
  Time deadline = never;  // the earliest Path::over
  Time claims_until = Time::min();
  // Its latest matches, newest first, so that the same playing cannot give another.
  std::array<Trail, 3> claims{no_trail, no_trail, no_trail};
  std::int64_t claimed_closing = -1;
};

// Whether the note is one of the closing step's that the path awaits, and does not come far too soon.
bool would_close(const Path& path, const Note& note) noexcept;

class Referee {
 public:
  // With `lists_all`, a match claims no notes and waits for no other reading.
  Referee(Tracker& tracker, bool lists_all) noexcept : tracker_(tracker), lists_all_(lists_all) {}

  // The beam has just heard that note. Notes when each of its readings will be over.
  void watch(Beam& beam, const Window& window, std::int64_t index) const noexcept;
  // Fires, or gives up, the readings that are over by `now`. A playing that began before `earliest` does not fire.
  void decide(Track& track, const Window& window, Time now, std::int64_t earliest, PlayingSink& sink) noexcept;
  [[nodiscard]] Spent spent_by(const Track& track, const Window& window) const noexcept;

 private:
  void watch_fresh(Path& path, Time now) const noexcept;
  void watch_waiting(Path& path, const Note& note) const noexcept;
  [[nodiscard]] bool would_fire(const Track& track, const Window& window, const Path& path) const noexcept;
  [[nodiscard]] bool doubles(const Window& window, const Path& path, Trail claim) const noexcept;
  // Whether a cheaper reading of the same notes says that the playing is not over.
  [[nodiscard]] bool has_rival(const Track& track, const Window& window, const Path& path, Time now) const noexcept;
  void add_notes_of(Trail match, const Window& window, Footprint& notes) const noexcept;
  void fire(Track& track, const Window& window, Path path, Time now, PlayingSink& sink) noexcept;

  Tracker& tracker_;
  bool lists_all_;
  std::array<Pairing, max_pattern_notes> pairings_{};
};

// Whether the reading, taken as a whole playing, keeps to `within`, `max_extra`, `tempo_range` and `require_last`.
bool keeps_limits(const Window& window, const Reading& reading) noexcept;

}  // namespace notecue::follow
