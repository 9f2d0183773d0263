#pragma once
#include <optional>

#include "matchers/follow/seeds.hpp"

namespace notecue::follow {

// The newest note may be that step of that phrase.
struct Sighting {
  std::uint32_t phrase = 0;
  int step = 0;
  int transpose = 0;
  float evidence = 0;
  // How the playing began: between these times, in about this key and at about this pace, which is 0 if unknown.
  Time from{};
  Time to{};
  int lowest_key = 0;
  int highest_key = 0;
  float stretch = 0;
};

// The model's costs, rounded to the filter's units.
struct WalkCosts {
  explicit WalkCosts(const Parameters& model) noexcept;

  int missed, missed_note, chord_note, free_time, free_timing;
  // Of taking each of a step's candidates, at the start of a phrase and later.
  std::array<std::array<int, 6>, 2> tuning{};
  std::array<std::uint8_t, 256> timing{};  // by the error of a gap, in levels
  std::array<std::uint8_t, 256> tempo{};   // by how far it is from the written one
  // By how many notes back a strike lies, which is 0 if there is none: in a passage, less its own notes; and for a
  // melody where there is no link, on one channel and across two.
  std::array<std::uint8_t, 256> strangers{};
  std::array<std::array<std::uint8_t, 256>, 2> unlinked{};
};

// Goes back through a phrase from a seed that ends on the newest note. For each step it takes the earlier note that
// fits best, and adds up roughly what the model would. Real-time safe. Cost: a few look-ups for each step.
class Walk {
 public:
  // The seed's notes took `span`, a level.
  Walk(const Voices& voices, const SeedIndex& index, std::span<const Phrase> phrases, const WalkCosts& costs,
       const Seed& seed, int span) noexcept;

  // Whether it finds enough.
  bool run() noexcept;
  [[nodiscard]] int steps() const noexcept { return steps_; }
  // Nothing if the pattern allows no such key or tempo.
  [[nodiscard]] std::optional<Sighting> sighting() const noexcept;

 private:
  struct Find {
    int cost = 0;
    int timing = 0;  // part of the cost
    const Voices::Strike* strike = nullptr;
    int off = 0;  // semitones
  };

  [[nodiscard]] int company_of(const Voices::Strike& strike) const noexcept;
  [[nodiscard]] int timing_of(const Voices::Strike& strike, int company) const noexcept;
  [[nodiscard]] Find seek_note() const noexcept;
  Find seek_chord() noexcept;
  Find seek_open() noexcept;
  Find seek() noexcept;
  [[nodiscard]] int gain_of(const Find& found) const noexcept;
  bool is_worth_taking(const Find& found) noexcept;
  // False if too many are missed in a row.
  bool miss() noexcept;
  void take(const Find& found) noexcept;
  [[nodiscard]] int evidence() const noexcept;

  const Voices& voices_;
  const WalkCosts& costs_;
  const Phrase& phrase_;
  const Seed& seed_;
  const Rung* rung_;  // of the step being sought
  int step_;
  std::int64_t reached_;  // the earliest note found so far
  int key_;               // the pitch of the phrase's first step, as the newest note has it
  int shift_ = 0;
  int stretch_;  // in levels
  // Since the note reached.
  int missed_ = 0;
  int own_notes_ = 0;

  int pitch_evidence_ = 0;
  int rhythm_evidence_ = 0;
  int timing_ = 0;
  int right_in_a_row_ = 0;
  int cost_ = 0;  // against a clean playing at any tempo
  int steps_ = 0;
};

}  // namespace notecue::follow
