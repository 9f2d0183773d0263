#pragma once
#include <cstdint>
#include <optional>

#include "matchers/core/pitch_set.hpp"
#include "matchers/follow/company.hpp"
#include "matchers/follow/score.hpp"

namespace notecue::follow {

// Notes of a pattern without rhythm may be 2 s apart; the rest is grace for a hand-timed 2 s.
inline constexpr Time longest_free_gap = std::chrono::milliseconds(2050);

// One way to hear the stream, up to one note, as a phrase up to one step. Real-time safe.
struct Reading {
  // A reading that has taken no note yet.
  explicit Reading(const Phrase& of, float stretch = 0) noexcept : phrase(&of), expected_stretch(stretch) {}

  // What it would mean to take that note so: nothing if it cannot be. The step is the present one for a further note
  // of its chord, and an earlier one for a straggler.
  [[nodiscard]] std::optional<Move> move_to(const Window& window, const Pairing& next) const noexcept;
  void take(const Window& window, const Pairing& next, const Move& move, const Parameters& model) noexcept;
  // What it would mean if no more of its notes came.
  [[nodiscard]] Move stop() const noexcept;
  [[nodiscard]] Score final_score(const Parameters& model) const noexcept {
    Score whole = score;
    whole.add(stop(), model);
    return whole;
  }

  // What its spent notes would cost if they were missed. That ranks it among readings, but never against the threshold:
  // a match at a high sensitivity must not cost another playing its own.
  [[nodiscard]] float cost_of_spent(const Parameters& model) const noexcept { return model.missed(spent); }
  [[nodiscard]] float worth(const Parameters& model) const noexcept {
    return score.log_ratio(*phrase, model) - cost_of_spent(model);
  }

  [[nodiscard]] bool has_begun() const noexcept { return notes > 0; }
  [[nodiscard]] bool is_complete() const noexcept { return latest.step == phrase->last() && awaited == 0; }
  // The next step that is not optional.
  [[nodiscard]] int next_due() const noexcept { return phrase->steps[latest.step].next_due; }
  // How long after `onset` a later step is expected, without free pauses; while the tempo is unknown, at the slowest.
  [[nodiscard]] Time gap_to(int later) const noexcept;
  // When the next step that is due is late, but for a hesitation.
  [[nodiscard]] Time overdue() const noexcept;

  const Phrase* phrase;
  Pairing latest;  // with the step that has been reached, also after a straggler
  std::int64_t first_index = 0;
  std::int64_t previous_index = -1;  // of the note before this step
  Time onset{};                      // of the step's first note
  PitchSet open;                     // the keys for the step's notes that have not come
  PitchSet passed;                   // and those that it passed over on its way here
  Score score;
  float expected_stretch;  // if the filter has told about how fast it begins; 0 if not. It changes no score.
  std::int16_t notes = 0;
  std::int16_t spent = 0;  // of its notes, those that a match of the pattern has used
  std::int16_t first_step = 0;
  std::uint8_t awaited = 0;        // the notes that are `open`, and those beyond the keyboard
  std::uint8_t skipped_steps = 0;  // on its way here
  // The pitch classes that it has heard a semitone up or down. Another mode bends the same notes the same way
  // throughout.
  std::uint16_t sharpened = 0;
  std::uint16_t flattened = 0;
};

}  // namespace notecue::follow
