#pragma once
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "matchers/core/chord_symbol.hpp"
#include "matchers/core/model.hpp"
#include "matchers/core/note.hpp"

namespace notecue {

inline constexpr std::size_t min_pattern_notes = 2;
inline constexpr std::size_t max_pattern_notes = 256;
inline constexpr std::size_t max_choice_keys = 12;
inline constexpr int max_alpha = 255;

// A pattern's place in its PatternSet.
using PatternId = std::uint32_t;

enum class Transpose : std::uint8_t { any, none, octaves };
enum class Pivot : std::uint8_t { previous, first };
enum class Voice : std::uint8_t { all, top, bottom };

constexpr bool allows(Transpose rule, int semitones) noexcept {
  return rule == Transpose::any || (rule == Transpose::octaves ? semitones % 12 == 0 : semitones == 0);
}

struct PatternNote {
  Time onset{};  // as written, from the first note; the notes of a chord share one
  Pitch pitch;
  bool after_pause = false;  // a free pause (`r:?`) comes before this note or its chord
  bool is_optional = false;  // it may be left out, with all of its chord
  bool is_wildcard = false;  // any one key will do, and `pitch` is only an example
  bool operator==(const PatternNote&) const = default;
};

// Another key that will do for a note.
struct Alternative {
  std::uint32_t note = 0;  // its place in Pattern::notes
  Pitch pitch;
  bool operator==(const Alternative&) const = default;
};

// Speeds relative to the pattern as written.
struct TempoRange {
  double slowest = 0.25;
  double fastest = 4;
  bool operator==(const TempoRange&) const = default;
};

// The keys of a [[pattern]] that say how it is matched; docs/reference/show-file.md describes each.
struct PatternOptions {
  const Model* model = &default_model();  // one of all_models()
  Transpose transpose = Transpose::any;
  double sensitivity = 0.5;
  Time within = never;             // from the first matched note to the last
  std::optional<int> max_extra{};  // other notes, in any voice, between the first matched note and the last
  int min_velocity = 1;            // softer notes cannot be part of a playing
  bool require_last = false;
  Time spread = std::chrono::milliseconds(100);  // from a chord's first note to its last
  Time max_pause = std::chrono::seconds(10);     // the longest free pause
  TempoRange tempo_range{};
  bool across_channels = false;  // a melody may change channel freely, as on a guitar or MPE controller
  bool inversion = false;        // also upside down
  // Each model reads those of the following that docs/reference/patterns.md lists for it.
  int k = 0;
  std::optional<int> delta{};
  std::optional<int> gamma{};
  int alpha = 0;
  Pivot pivot = Pivot::previous;
  Voice voice = Voice::all;
  Time voice_window = std::chrono::milliseconds(35);  // from a chord's first note to its last
  Time slack = std::chrono::milliseconds(30);
  Time max_gap = std::chrono::seconds(2);
  bool operator==(const PatternOptions&) const = default;
};

struct Pattern {
  std::string name;
  std::vector<PatternNote> notes;  // by onset, then pitch; whatever its choices, they are one right way to play it
  // If false the onsets, half a second apart, only give the order and the chords.
  bool has_rhythm = true;
  PatternOptions options;
  std::vector<Alternative> alternatives{};  // in the order of their notes
  bool is_drums = false;                    // its keys are those of drums.hpp, so it must not be transposed
  // Those of a progression, each unlike the one before. `notes` then has the root of each, for its time.
  std::vector<ChordSymbol> chords{};

  [[nodiscard]] bool is_progression() const noexcept { return !chords.empty(); }
  // Equal patterns are the same pattern across a reload.
  bool operator==(const Pattern&) const = default;
};

// Whether it has an alternative, an optional note or a wildcard.
bool has_choices(const Pattern& pattern) noexcept;
// The pitch of that note, and then its alternatives.
std::vector<Pitch> keys_for(const Pattern& pattern, std::size_t note);
// How many of its notes tell it from other music: those that are neither optional nor wildcards.
std::size_t firm_notes_of(const Pattern& pattern) noexcept;

// Why the pattern cannot be compiled, with the cure; nothing if it can.
std::optional<std::string> fault_of(const Pattern& pattern);
// The part of that which is about the chords of a progression.
std::optional<std::string> fault_of_chords(const Pattern& pattern);
// Why any notes at all would match the pattern, with the cure; nothing if some would not. `pattern` has no fault_of().
std::optional<std::string> why_everything_matches(const Pattern& pattern);

}  // namespace notecue
