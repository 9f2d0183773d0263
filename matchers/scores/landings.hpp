#pragma once
#include <array>
#include <bitset>
#include <optional>

#include "matchers/scores/background.hpp"
#include "matchers/scores/candidates.hpp"
#include "matchers/scores/compiled_set.hpp"

// Where a player comes in, at the start or after a jump, and how much proof each such landing needs. The chance of a
// jump is that of stopping times that of the place, after Nakamura, Nakamura, Saito, Ono and Sagayama, "Outer-Product
// Hidden Markov Model and Polyphonic MIDI Score Following", arXiv:1404.2313. Cost: nothing while the following goes
// well; else the chords of one score that hold the note's pitch, the openings of all, and a fixed share of the run
// index.
namespace notecue::scores {

// Where the player was last known to be.
struct Anchor {
  std::uint8_t piece = 0;
  std::uint32_t chord = 0;
  std::uint32_t landing = 0;  // the chord at which they had come in
  Time landed{};
  float pace = 1;
  int notes = 0;           // since they came in
  int unproven_notes = 0;  // since a path last had proof
};

// The weight that is on its way to a landing, with the density of the note's gap.
struct Arrivals {
  float jumping = 0;                   // within the anchor's score
  std::uint16_t jumper = other_music;  // the path that most of that comes from
  float other = 0;                     // in other music, before the gap is counted
  float ended = 0;                     // at the end of a score
  float unplaced = 0;                  // in other music, or lost
};

class Landings {
 public:
  explicit Landings(const CompiledSet& set) : set_(set) {}

  // Call it for every note.
  void offer(const Arrivals& arrivals, const Heard& note, Candidates& candidates) noexcept;

  // Cuts from the end of the likeliest path's bar.
  void offer_cuts(const Path& leader, const Heard& note, Candidates& candidates) const noexcept;

  // The evidence that a landing in that piece needs, in nats.
  [[nodiscard]] float burden(std::size_t piece) const noexcept;
  // When the player last went on after a stop.
  [[nodiscard]] Time resumed() const noexcept { return resumed_; }

  [[nodiscard]] const std::optional<Anchor>& anchor() const noexcept { return anchor_; }
  void set_anchor(const Anchor& anchor) noexcept;
  // It is the piece in which to look for a landing anywhere, unless the anchor's was played more lately.
  void suspect(std::uint8_t piece) noexcept { suspect_ = piece; }

  [[nodiscard]] bool is_enabled(std::size_t piece) const noexcept { return !disabled_[piece]; }
  void set_enabled(std::size_t piece, bool is_enabled) noexcept;
  void reset() noexcept;
  // `pieces` as for Beam::take_over().
  void take_over(const Landings& old, std::span<const int> pieces) noexcept;

 private:
  [[nodiscard]] float enabled_count() const noexcept;
  [[nodiscard]] Path newcomer(std::size_t piece) const noexcept;
  void offer_anywhere(std::size_t piece, const Arrivals& arrivals, float entering, const Heard& note,
                      Candidates& candidates) const noexcept;
  void offer_openings(float weight, bool is_awaited, const Heard& note, Candidates& candidates) const noexcept;
  void offer_sightings(float weight, const Heard& note, Candidates& candidates) noexcept;

  const CompiledSet& set_;
  std::bitset<most_scores> disabled_;
  std::optional<Anchor> anchor_;
  std::uint8_t suspect_ = 0;
  Time resumed_{};
  float false_start_ = 0;         // the chance that the notes since a stop were only a slip before a score's opening
  std::array<RunNote, 8> run_{};  // the latest notes, in order
  std::size_t run_size_ = 0, next_block_ = 0;
  std::size_t searches_ = 0;  // of the run index, since a break or a sure place
};

}  // namespace notecue::scores
