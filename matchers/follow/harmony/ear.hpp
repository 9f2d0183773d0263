#pragma once
#include <array>
#include <span>

#include "matchers/core/chord_symbol.hpp"
#include "matchers/core/window.hpp"
#include "matchers/follow/harmony/parameters.hpp"

// Hears notes as harmony: which are the bass, an inner voice or the tune, and so how much each says. It knows no
// pattern, so one ear serves them all. Fixed size; every call is real-time safe.
namespace notecue::harmony {

// How much has been heard of each pitch class.
struct Chroma {
  struct Class {
    int number = 0;
    float weight = 0;
    float in_bass = 0;
  };
  // A doubling in octaves says no more than its strongest note.
  void add(int pitch, float weight, float in_bass) noexcept;

  std::array<Class, 12> classes{};
  int size = 0;
};

// Notes struck together, rolled or strummed.
struct Stroke {
  // The next note joins it if it comes so soon.
  static constexpr Time longest_gap = std::chrono::milliseconds(40);
  static constexpr Time longest = std::chrono::milliseconds(160);
  static constexpr int most_notes = 16;
  static constexpr int no_bass = -1;

  std::int64_t first = 0;  // in the stream
  int size = 0;
  Time time{};
  Time gap{};                  // since the stroke before
  bool after_silence = false;  // no key has been down for seconds
  Chroma rung{};               // since the stroke before
  PitchClasses absent = 0;     // those that have not sounded for a while
  float absent_for = 0;        // seconds, since the stroke before
  Chroma attack{};
  PitchClasses struck = 0;
  PitchClasses firm = 0;    // those struck by the accompaniment
  PitchClasses held = 0;    // its earlier keys that are still down
  PitchClasses lasted = 0;  // those that stayed down well past the stroke before
  int bass = no_bass;       // a pitch class
  float bassness = 0;       // how surely its lowest note is a new bass note, from 0 to 1
  float accent = 0;         // how much it sounds like a place for a change, likewise
  bool is_by_step = false;  // a line with nothing under it goes on by step, as a scale does

  [[nodiscard]] std::int64_t end() const noexcept { return first + size; }
};

// Whether the note at `index` belongs to the stroke that has the notes from `first` up to it.
bool joins_stroke(const Window& window, std::int64_t first, std::int64_t index) noexcept;

class Ear {
 public:
  // The notes from `first` up to `end` are the next stroke, and it is `now`. With none, it tells what has rung on.
  Stroke hear(const Window& window, std::int64_t first, std::int64_t end, Time now, const Parameters& model) noexcept;
  // The most notes that a stroke has had of late; 0 after a silence.
  [[nodiscard]] int fullest_stroke(Time now) const noexcept;
  // Whether a bass may yet come under the notes from `first` up to `end`, and make them another chord.
  enum class Footing : std::uint8_t {
    grounded,  // they have theirs
    unsure,
    awaits_bass,  // they are a chord without the bass that those before had
  };
  [[nodiscard]] Footing footing(const Window& window, std::int64_t first, std::int64_t end) const noexcept;

 private:
  struct Voice {
    std::int64_t index = 0;
    Time struck{};
    Time released = never;
    int pitch = 0;
    int stroke_size = 0;
    float weight = 0;
    float bassness = 0;        // fades as other bass notes come
    float unblocked = 0;       // its bassness, if the keys below it turn out only to overlap it
    bool is_low_line = false;  // a bass note, or one that walks on from it
    bool is_top = false;
    bool is_firm = true;
    bool rings = true;  // nothing has taken its place, so the pedal or the listener may hold it
  };
  struct Surroundings;

  void look_back(const Window& window, Time now) noexcept;
  void ring(Stroke& stroke, Time now, const Parameters& model) noexcept;
  [[nodiscard]] Surroundings surroundings(Time time, Time now) const noexcept;
  [[nodiscard]] bool walks(std::span<const Voice> fresh, PitchClasses held) const noexcept;
  [[nodiscard]] bool hand_rings(Time time, PitchClasses held) const noexcept;
  [[nodiscard]] bool replaces_key(const Voice& voice, PitchClasses held) const noexcept;
  void weigh(Voice& voice, const Voice* below, PitchClasses under, const Surroundings& around, Time now,
             const Parameters& model) const noexcept;
  void remember(const Voice& voice) noexcept;
  [[nodiscard]] Time down_until(const Voice& voice) const noexcept;

  std::array<Voice, 32> voices_{};  // the latest last, and each key once
  std::array<Time, 12> sounded_{};  // until when, for each pitch class
  std::size_t count_ = 0;
  PitchClasses hand_ = 0;  // the latest chord, without its bass
  Time hand_struck_{};
  int bass_ = Pitch::count;  // of the latest stroke that was grounded
  Time bass_struck_{};
  bool bass_goes_with_chords_ = false;
  PitchClasses struck_ = 0;  // by the latest stroke
  Time latest_{};
  bool has_releases_ = false;  // some sources send none
};

}  // namespace notecue::harmony
