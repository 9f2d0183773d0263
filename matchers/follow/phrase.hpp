#pragma once
#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <span>
#include <vector>

#include "matchers/core/pattern.hpp"
#include "matchers/follow/seconds.hpp"

namespace notecue::follow {

// A note or chord of a pattern.
struct Step {
  enum class Kind : std::uint8_t {
    note,
    chord,     // each of whose notes may be a choice
    choice,    // one note, on any of its keys
    wildcard,  // one note, with no keys
  };

  // Whether every playing has it, on a key that says something.
  [[nodiscard]] bool is_firm() const noexcept { return !is_optional && kind != Kind::wildcard; }
  [[nodiscard]] bool is_plain_note() const noexcept { return !is_optional && kind == Kind::note; }

  float onset = 0;              // seconds from the first step
  float interval_surprise = 0;  // how unlikely other music is to go on so, in nats
  float rhythm_surprise = 0;
  std::int16_t low = 0;
  std::int16_t top = 0;
  std::uint16_t first = 0;  // of its keys in Phrase::pitches
  std::uint8_t keys = 0;
  std::uint8_t note = 0;    // the first of its notes in the pattern
  std::uint8_t size = 0;    // in notes
  std::uint8_t pauses = 0;  // free pauses between the first step and this one
  // What is not optional is due. So much is due before it, and this is the next step that is; the last has itself.
  std::uint8_t notes_due = 0;
  std::uint8_t steps_due = 0;
  std::uint8_t next_due = 0;
  Kind kind = Kind::note;
  bool is_optional = false;
};

inline bool has(std::span<const std::int16_t> pitches, int pitch) noexcept {
  return std::find(pitches.begin(), pitches.end(), pitch) != pitches.end();
}

// How unlikely a melody is to move by so many semitones, in nats.
float surprise_of(int interval);

// A pattern, or its inversion, as the tracker reads it.
struct Phrase {
  // Set-up only. The pattern has no fault_of().
  Phrase(const Pattern& written, PatternId id, bool upside_down = false);

  [[nodiscard]] int last() const noexcept { return static_cast<int>(steps.size()) - 1; }
  [[nodiscard]] bool has_chords() const noexcept { return notes > std::ssize(steps); }
  [[nodiscard]] int notes_due() const noexcept { return steps.back().notes_due + steps.back().size; }
  // At the default sensitivity. A shorter phrase cannot be told from others once a note is wrong.
  [[nodiscard]] float fewest_notes_to_slip() const noexcept { return has_rhythm ? 5.5F : 7.5F; }
  // All the keys that are right at that step.
  [[nodiscard]] std::span<const std::int16_t> pitches_of(const Step& step) const noexcept {
    return std::span(pitches).subspan(step.first, step.keys);
  }
  [[nodiscard]] bool has(const Step& step, int pitch) const noexcept {
    return pitch >= step.low && pitch <= step.top && follow::has(pitches_of(step), pitch);
  }
  // Whether two keys of the step are for the same one of its notes.
  [[nodiscard]] bool are_alternatives(const Step& step, int one, int other) const noexcept {
    const auto note = [&](int key) {
      return note_of[step.first + (std::ranges::find(pitches_of(step), key) - pitches_of(step).begin())];
    };
    return one == other || (step.keys > step.size && note(one) == note(other));
  }
  // The key of the step that is nearest to that pitch.
  [[nodiscard]] int nearest(const Step& step, int pitch) const noexcept {
    if (step.kind == Step::Kind::note) return step.top;
    if (step.kind == Step::Kind::wildcard) return pitch;
    return std::ranges::min(pitches_of(step), {}, [&](int key) { return std::abs(key - pitch); });
  }
  // The first firm step after that one, or else the last step.
  [[nodiscard]] int firm_after(int step) const noexcept {
    while (step < last() && !steps[++step].is_firm()) continue;
    return step;
  }
  // How long the free pauses from one step to a later one may be; 0 if there are none.
  [[nodiscard]] Time pause_between(int from, int to) const noexcept {
    return steps[from].pauses != steps[to].pauses ? options.max_pause : Time();
  }

  std::vector<Step> steps;
  std::vector<std::int16_t> pitches;  // ascending within a step; an inversion's may leave the keyboard
  std::vector<std::uint8_t> note_of;  // for each of those, its note in the pattern; empty without alternatives
  PatternId pattern;
  int notes;
  int opening = 0;  // the first step that is due
  // How many notes of a melody it is worth. Only firm steps count, and the further notes of a chord count half.
  float length = 0;
  bool has_choices;  // alternatives, optional steps or wildcards
  bool inverted;
  bool has_rhythm;
  bool is_drums;
  bool may_elide = false;  // its first note may be the closing note of the playing before
  float surprise = 0;      // of the intervals between its firm steps
  std::int16_t lowest = 0;
  std::int16_t highest = 0;
  PatternOptions options;
};

}  // namespace notecue::follow
