#pragma once
#include <vector>

#include "matchers/follow/reading.hpp"
#include "matchers/follow/trails.hpp"

// A beam search that goes forward note by note. Of the readings that reach one step on one note, in one key and at
// about one tempo, the likeliest stays: Viterbi's rule. It does not depend on a pattern's sensitivity, nor on other
// patterns. Cost: a test for each open reading, and a move for each that the note could carry on.
namespace notecue::follow {

// A reading that is still open.
struct Path {
  PitchSet wanted;    // no other note can carry it on
  Time until{};       // and none after this
  Time over = never;  // when the referee will take the playing to have ended so
  Trail trail = no_trail;
  float worth = 0;              // the log-likelihood ratio so far
  std::int8_t notes_past = -1;  // since its closing note was overdue; -1 unless it waits for that
  Reading reading;
};

// A pattern's open readings. It never grows past what is reserved.
using Beam = std::vector<Path>;

// How widely to search.
struct Breadth {
  std::size_t paths = 48;
  float least_worth = -8.5F;
  int most_skipped = 2;      // steps in a row, or more in a long melody
  bool keeps_limits = true;  // false: also readings that no sensitivity would fire
};

// Where a playing may begin.
struct Starts {
  std::span<const Phrase> phrases{};
  int lowest_key = -Pitch::count;
  int highest_key = Pitch::count;
  float stretch = 0;  // about how fast, as in Pace; 0 for any tempo
};

// The notes that a pattern's matches have used.
struct Spent {
  [[nodiscard]] bool bars(const Reading& reading, std::int64_t index) const noexcept {
    return notes.has(index) && (reading.has_begun() || !reading.phrase->may_elide || index != closing);
  }

  Footprint notes;
  std::int64_t closing = -1;  // of the latest match, which may also open the next
};

// Constructing allocates; every other call is real-time safe.
class Tracker {
 public:
  Tracker(const Parameters& model, Breadth breadth, std::size_t pairings);

  // Carries the beam over one note of the window.
  void hear(Beam& beam, const Window& window, std::int64_t index, const Starts& starts = {},
            const Spent* spent = nullptr) noexcept;
  // Adds a path, in place of its like or the least likely, if it is likelier.
  void merge(Beam& beam, const Path& path) const noexcept;
  // How long the reading may wait for a further note, but for a fermata.
  [[nodiscard]] Time lifetime(const Path& path) const noexcept;

  [[nodiscard]] const Parameters& model() const noexcept { return model_; }
  Trails& trails() noexcept { return trails_; }
  [[nodiscard]] const Trails& trails() const noexcept { return trails_; }
  // In moves tried and in paths tested, which take about a sixteenth as long.
  [[nodiscard]] std::uint64_t work() const noexcept { return moves_ + tests_ / 16; }
  // How often there was no room for a pairing.
  [[nodiscard]] std::uint64_t overloads() const noexcept { return overloads_; }

 private:
  struct Proposal {
    Reading reading;
    Pairing pairing;
    Trail trail;
    float worth;
  };

  // True if the note is so plainly its own that the path need not also go on without it.
  bool carry_on(const Path& path) noexcept;
  void begin(const Phrase& phrase, const Starts& starts) noexcept;
  std::optional<Move::Kind> propose(const Reading& from, Trail trail, int step, int transpose) noexcept;
  [[nodiscard]] int reach(const Reading& reading) const noexcept;
  [[nodiscard]] bool may_slip(const Phrase& phrase) const noexcept;
  [[nodiscard]] PitchSet wanted_by(const Reading& reading) const noexcept;

  Parameters model_;
  Breadth breadth_;
  Trails trails_;
  std::vector<Proposal> proposals_;
  // Of the call to hear().
  const Window* window_ = nullptr;
  const Spent* spent_ = nullptr;
  std::int64_t index_ = 0;
  int pitch_ = 0;

  std::uint64_t moves_ = 0;
  std::uint64_t tests_ = 0;
  std::uint64_t overloads_ = 0;
};

}  // namespace notecue::follow
