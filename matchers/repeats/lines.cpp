#include "matchers/repeats/lines.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <tuple>

namespace notecue::repeats {
namespace {

// Legato: a tone may sound for this long after the next of its voice has begun.
constexpr Time legato_overlap = std::chrono::milliseconds(100);

// Takes the first chord off `tones`.
std::span<const Tone> take_chord(std::span<const Tone>& tones) {
  const Time last = tones.front().time + PatternOptions().voice_window;
  const auto end = std::ranges::find_if(tones, [&](const Tone& tone) { return tone.time > last; });
  const std::span chord(tones.begin(), end);
  tones = {end, tones.end()};
  return chord;
}

// In semitones, how badly `tone` continues the voice that ends with `last`.
double cost_of_joining(const Tone& last, const Tone& tone) {
  constexpr double for_a_second_held = 40;
  constexpr double for_a_second_silent = 10;
  const double held = to_seconds(last.end - tone.time - legato_overlap);
  const double silent = to_seconds(tone.time - last.end);
  return std::abs(tone.pitch - last.pitch) + for_a_second_held * std::max(held, 0.0) +
         for_a_second_silent * std::max(silent, 0.0);
}

}  // namespace

Line tones_of(std::span<const Note> notes, const NoteFilter& filter) {
  Line tones;
  std::array<std::optional<Time>, Pitch::count> struck;
  std::vector<std::optional<std::size_t>> held(16 * Pitch::count);
  for (const Note& note : notes) {
    if (!filter.admits(note)) continue;
    auto& holder = held[note.channel % 16 * Pitch::count + note.pitch.number()];
    auto& previous = struck[note.pitch.number()];
    if (note.is_release()) {
      if (holder) tones[*holder].end = note.time;
      holder.reset();
    } else if (!previous || note.time - *previous >= filter.doubling) {
      previous = note.time;
      holder = tones.size();
      tones.push_back({note, never});
    }
  }
  Time next = tones.empty() ? Time() : tones.back().time;
  for (std::size_t index = tones.size(); index-- > 0;) {
    if (index + 1 < tones.size() && tones[index + 1].time > tones[index].time) next = tones[index + 1].time;
    if (tones[index].end == never) tones[index].end = next;
  }
  return tones;
}

Line outer_line(const Line& tones, Voice voice) {
  if (voice == Voice::all) return tones;
  const auto height = [&](const Tone& tone) { return tone.pitch.number() * (voice == Voice::top ? 1 : -1); };
  Line line;
  for (std::span rest(tones); !rest.empty();) {
    const Tone tone = std::ranges::max(take_chord(rest), {}, height);
    // A neighbour of a held tone is its successor, played with the fingers overlapping.
    constexpr int neighbour = 4;
    const bool hidden =
        !line.empty() && line.back().end > tone.time + legato_overlap && height(line.back()) > height(tone) + neighbour;
    if (!hidden) line.push_back(tone);
  }
  return line;
}

std::vector<Line> voices_of(const Line& tones) {
  constexpr double most_cost = 16;
  constexpr std::size_t most_open = 64;
  std::vector<Line> voices;
  std::vector<std::size_t> open;  // the most recently continued last
  for (std::span rest(tones); !rest.empty();) {
    const std::span chord = take_chord(rest);
    std::vector<std::tuple<double, std::size_t, std::size_t>> joins;
    for (std::size_t member = 0; member < chord.size(); ++member) {
      for (const std::size_t voice : open) {
        const double cost = cost_of_joining(voices[voice].back(), chord[member]);
        if (cost < most_cost && voices[voice].back().channel == chord[member].channel) {
          joins.emplace_back(cost, member, voice);
        }
      }
    }
    std::ranges::sort(joins);
    std::vector<std::optional<std::size_t>> homes(chord.size());
    for (const auto& [cost, member, voice] : joins) {
      if (!homes[member] && std::erase(open, voice) > 0) homes[member] = voice;
    }
    for (std::size_t member = 0; member < chord.size(); ++member) {
      const std::size_t voice = homes[member].value_or(voices.size());
      if (voice == voices.size()) voices.emplace_back();
      voices[voice].push_back(chord[member]);
      open.push_back(voice);
    }
    if (open.size() > most_open) open.erase(open.begin(), open.end() - most_open);
  }
  return voices;
}

std::vector<Move> moves_of(const Line& line) {
  std::vector<Move> moves;
  for (std::size_t at = 1; at < line.size(); ++at) moves.push_back(move_of(line[at].pitch - line[at - 1].pitch));
  return moves;
}

}  // namespace notecue::repeats
