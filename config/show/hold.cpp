#include "config/show/hold.hpp"

#include <algorithm>
#include <cmath>

#include "matchers/core/window.hpp"

namespace notecue {

std::span<const PatternNote> closing_notes_of(const Pattern& pattern) {
  const auto is_closing = [&](const PatternNote& note) {
    return pattern.notes.back().onset - note.onset <= (pattern.options.model->hears_chords ? Time{} : Window::together);
  };
  return {std::ranges::find_if(pattern.notes, is_closing), pattern.notes.end()};
}

bool is_one_step(const Pattern& pattern) { return closing_notes_of(pattern).size() == pattern.notes.size(); }

void prepare_for_hold(Pattern& pattern, std::optional<Transpose> transpose) {
  // A note that was left out cannot be held.
  pattern.options.require_last = true;
  if (pattern.notes.size() == 1 && !pattern.is_progression()) pattern.options.model = &one_note_model();
  // In any key, every long note would be this one, and every chord of its kind.
  if (is_one_step(pattern)) pattern.options.transpose = transpose.value_or(Transpose::none);
}

// As with the pedal, since an estimate that is too low does the harm. `./run bench hold` measures it.
double share_held_for(Time hold) {
  constexpr double median = 0.8;
  return 1 / (1 + std::pow(to_seconds(hold) / median, 1.3));
}

std::optional<double> chance_an_hour(const Pattern& pattern, Time hold) {
  const auto chance = pattern.options.model->chance_triggers_an_hour;
  // The estimates are of piano music.
  if (chance == nullptr || pattern.is_drums) return std::nullopt;
  // A harmony outlasts its notes, and is seldom longer than a bar or two.
  constexpr double median_harmony = 2;
  const double share_of_harmonies = 1 / (1 + std::pow(to_seconds(hold) / median_harmony, 3));
  return chance(pattern) * (pattern.is_progression() ? share_of_harmonies : share_held_for(hold));
}

}  // namespace notecue
