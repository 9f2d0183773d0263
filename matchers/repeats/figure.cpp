#include "matchers/repeats/figure.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace notecue::repeats {
namespace {

// The plain note value nearest to so many ticks.
int note_value(double ticks) {
  constexpr std::array values{3, 4, 6, 8, 12, 16, 18, 24, 30, 36, 48};
  constexpr int quaver = Figure::ticks_a_beat / 2;
  if (ticks > values.back()) return quaver * static_cast<int>(std::lround(ticks / quaver));
  return std::ranges::min(values, {}, [&](int value) { return std::max(value / ticks, ticks / value); });
}

}  // namespace

Figure::Figure(std::span<const Tone> played, bool has_rhythm) {
  for (const Tone& tone : played) pitches.push_back(tone.pitch);
  if (!has_rhythm) return;
  std::vector<double> gaps;
  for (std::size_t at = 1; at < played.size(); ++at) gaps.push_back(to_seconds(played[at].time - played[at - 1].time));
  std::vector<double> sorted = gaps;
  std::ranges::sort(sorted);
  // The middle gap is taken for a plain note value, at a tempo from 75 to 150.
  double beat = sorted[(sorted.size() - 1) / 2];
  while (beat < 0.4) beat *= 2;
  while (beat > 0.8) beat /= 2;
  double total = 0;
  for (const double gap : gaps) total += ticks.emplace_back(note_value(ticks_a_beat * gap / beat));
  tempo = static_cast<int>(std::lround(60 * total / ticks_a_beat / to_seconds(played.back().time - played[0].time)));
}

Pattern Figure::pattern() const {
  Pattern pattern;
  pattern.has_rhythm = !ticks.empty();
  double beats = 0;
  for (std::size_t at = 0; at < pitches.size(); ++at) {
    pattern.notes.push_back({from_seconds(beats * 60 / tempo), pitches[at]});
    beats += at < ticks.size() ? static_cast<double>(ticks[at]) / ticks_a_beat : 1;
  }
  return pattern;
}

}  // namespace notecue::repeats
