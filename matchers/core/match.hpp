#pragma once
#include <cstdint>
#include <span>

#include "matchers/core/pattern.hpp"

namespace notecue {

inline constexpr std::size_t max_match_notes = 2 * max_pattern_notes;

struct Match {
  PatternId pattern = 0;
  Time at{};              // when it was decided, using nothing later
  std::int64_t last = 0;  // the index in the stream of the note at which the occurrence ends
  int transpose = 0;
  double tempo = 1;  // speed relative to the pattern as written
  double score = 1;  // from 0 to 1
  bool inverted = false;
  // The matched notes in order of arrival, from 1 to max_match_notes. Valid only during MatchSink::on_match.
  std::span<const Note> notes;

  [[nodiscard]] Time start() const noexcept { return notes.front().time; }
  [[nodiscard]] Time end() const noexcept { return notes.back().time; }
  // The mean, rounded.
  [[nodiscard]] int velocity() const noexcept {
    std::size_t sum = notes.size() / 2;
    for (const Note& note : notes) sum += note.velocity;
    return static_cast<int>(sum / notes.size());
  }
};

// How far into a pattern an unfinished playing is.
struct Progress {
  int notes = 0;  // of the pattern that lie behind it, played or missed; 0 if there is no such playing
  int transpose = 0;
  Time start{};
  Time overdue{};  // when it ends, unless its next note comes
};

// Receives matches the moment they are decided, on the thread that drives the stream.
class MatchSink {
 public:
  virtual void on_match(const Match& match) noexcept = 0;

 protected:
  ~MatchSink() = default;
};

}  // namespace notecue
