#include "matchers/scores/chart.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <span>
#include <stdexcept>
#include <utility>

namespace notecue::scores {
namespace {

constexpr double furthest_position = 1e7;
constexpr std::size_t most_ways_on = 4;     // from one written bar
constexpr std::size_t longest_trill = 256;  // in chords

using PagePlace = std::pair<std::uint32_t, long long>;

PagePlace page_place(std::uint32_t measure, double offset) { return {measure, std::llround(offset * 960)}; }
PagePlace page_place(const Bar& bar) { return page_place(bar.measure, bar.offset); }

void check_score(const Score& score) {
  if (score.bars.size() > most_bars || score.notes.size() > most_notes)
    throw std::invalid_argument("a score has at most 20,000 bars and 200,000 notes");
  const auto is_position = [](double value) { return value >= 0 && value <= furthest_position; };
  const auto is_sound = [&](const Bar& bar) {
    return is_position(bar.start) && is_position(bar.length) && is_position(bar.offset) && bar.beat > 0 &&
           bar.tempo >= 1 && bar.tempo <= 1e5;
  };
  if (score.bars.empty() || !std::ranges::all_of(score.bars, is_sound) ||
      !std::ranges::is_sorted(score.bars, {}, &Bar::start))
    throw std::invalid_argument("a score needs bars, in order, each with a length, a beat and a tempo");
  if (!std::ranges::all_of(score.notes, is_position, &ScoreNote::start) ||
      !std::ranges::is_sorted(score.notes, {}, &ScoreNote::start))
    throw std::invalid_argument("a score's notes must be in order");
}

void time_bars(const Score& score, Chart& chart) {
  chart.bar_seconds.assign(score.bars.size(), 0);
  chart.bar_laps.assign(score.bars.size(), 0);
  for (std::size_t at = 1; at < score.bars.size(); ++at) {
    const Bar &before = score.bars[at - 1], &bar = score.bars[at];
    chart.bar_seconds[at] = chart.bar_seconds[at - 1] + (bar.start - before.start) * 60 / before.tempo;
    chart.bar_laps[at] = chart.bar_laps[at - 1] + (page_place(bar) <= page_place(before) ? 1 : 0);
  }
}

void add_chord(const Score& score, std::vector<std::uint32_t>& notes, Chart& chart) {
  const auto pitch_of = [&](std::uint32_t note) { return score.notes[note].pitch; };
  Chord chord;
  chord.position = score.notes[notes[0]].start;
  std::ranges::stable_sort(
      notes, {}, [&](std::uint32_t note) { return std::pair(pitch_of(note), !score.notes[note].is_principal()); });
  const auto is_same = [&](std::uint32_t a, std::uint32_t b) { return pitch_of(a) == pitch_of(b); };
  notes.erase(std::unique(notes.begin(), notes.end(), is_same), notes.end());
  if (notes.size() > most_chord_keys)
    notes.erase(notes.begin() + most_chord_keys / 2, notes.end() - most_chord_keys / 2);
  chord.seconds = chart.seconds_at(score, chord.position);
  chord.first_key = static_cast<std::uint32_t>(chart.keys.size());
  chord.size = static_cast<std::uint8_t>(notes.size());
  chord.bar = static_cast<std::uint32_t>(bar_at(score, chord.position));
  for (const std::uint32_t index : notes) {
    const ScoreNote& note = score.notes[index];
    chord.pitches.add(note.pitch.number());
    chord.left = chord.left << 1U | (note.hand == Hands::left ? 1U : 0U);
    chord.implied = chord.implied << 1U | (note.is_principal() ? 0U : 1U);
    chord.is_rolled |= note.ornament == Ornament::rolled;
    chart.keys.push_back(static_cast<std::uint8_t>(note.pitch.number()));
    chart.key_notes.push_back(index);
    chart.chords_with[note.pitch.number()].push_back(static_cast<std::uint32_t>(chart.chords.size()));
  }
  chart.chords.push_back(chord);
  notes.clear();
}

void gather_chords(const Score& score, Chart& chart) {
  std::vector<std::uint32_t> notes;
  for (std::uint32_t index = 0; index < score.notes.size(); ++index) {
    if (score.notes[index].ornament == Ornament::grace) continue;
    if (!notes.empty() && score.notes[index].start > score.notes[notes[0]].start + same_position)
      add_chord(score, notes, chart);
    notes.push_back(index);
  }
  if (notes.empty()) throw std::invalid_argument("a score needs notes");
  add_chord(score, notes, chart);
  std::map<PagePlace, std::uint32_t> firsts;
  for (std::uint32_t at = 0; at < chart.chords.size(); ++at) {
    const Place place = place_at(score, chart.chords[at].position);
    chart.chords[at].written = firsts.try_emplace(page_place(place.measure, place.offset), at).first->second;
  }
  for (const Hands hands : {Hands::both, Hands::right, Hands::left}) {
    std::uint32_t opened = UINT32_MAX;
    for (Chord& chord : chart.chords) {
      if (chord.keys_of(hands) != 0 && std::exchange(opened, chord.bar) != chord.bar)
        chord.opens_bar |= 1U << static_cast<unsigned>(hands);
    }
  }
  const auto plays = [&](Hands hand) {
    return std::ranges::any_of(chart.chords, [&](const Chord& chord) { return chord.keys_of(hand) != 0; });
  };
  chart.has_two_hands = plays(Hands::left) && plays(Hands::right);
}

// A grace note may come before the beat or on it.
void add_grace(const ScoreNote& note, std::span<Chord> chords, std::size_t at) {
  if (at < chords.size()) chords[at].ornaments.add(note.pitch.number());
  if (at == 0) return;
  chords[at - 1].ornaments.add(note.pitch.number());
  if (chords[at - 1].graces < UINT8_MAX) ++chords[at - 1].graces;
}

void spread_ornaments(const Score& score, Chart& chart) {
  for (const ScoreNote& note : score.notes) {
    const std::size_t first = chart.chord_from(note.start);
    if (note.ornament == Ornament::grace) {
      add_grace(note, chart.chords, first);
      continue;
    }
    const std::size_t end = std::min<std::size_t>(chart.chord_from(note.start + note.length), first + longest_trill);
    for (std::size_t at = first + 1; at < end; ++at) chart.chords[at].held.add(note.pitch.number());
    if (note.ornament == Ornament::implied && first < chart.chords.size())
      chart.chords[first].ornaments.add(note.pitch.number());
    if (note.ornament == Ornament::none || note.ornament == Ornament::rolled || note.ornament == Ornament::implied)
      continue;
    // The key and the accidentals decide between a tone and a semitone; either will do.
    const int reach = note.ornament == Ornament::tremolo ? 0 : 2;
    for (std::size_t at = first; at < end; ++at) {
      for (int step = -reach; step <= reach; ++step) chart.chords[at].ornaments.add(note.pitch.number() + step);
      chart.chords[at].is_trilled = true;
    }
  }
  for (Chord& chord : chart.chords) chord.ornament_count = static_cast<std::uint8_t>(chord.ornaments.size());
}

// Whatever follows a written bar on one pass may follow it on any. The turn leads to the next such pass, or else the
// last.
void find_turns(const Score& score, Chart& chart) {
  const std::vector<Bar>& bars = score.bars;
  std::map<std::uint32_t, std::map<PagePlace, std::vector<std::uint32_t>>> ways_on;  // by measure
  for (std::uint32_t at = 1; at < bars.size(); ++at) {
    auto& ways = ways_on[bars[at - 1].measure];
    const bool is_inside = bars[at].measure == bars[at - 1].measure && bars[at].offset > bars[at - 1].offset;
    if (!is_inside && (ways.size() < most_ways_on || ways.contains(page_place(bars[at]))))
      ways[page_place(bars[at])].push_back(at);
  }
  for (std::uint32_t at = 1; at <= bars.size(); ++at) {
    const Bar& before = bars[at - 1];
    const bool is_end = at == bars.size();
    if (!is_end && bars[at].measure == before.measure && bars[at].offset > before.offset) continue;
    const double leaves = before.start + before.length;
    for (const auto& [place, visits] : ways_on[before.measure]) {
      if (!is_end && place == page_place(bars[at])) continue;
      const auto later = std::ranges::upper_bound(visits, at);
      const std::uint32_t to = later == visits.end() ? visits.back() : *later;
      const std::uint32_t to_chord = chart.chord_from(bars[to].start);
      if (to_chord == chart.chords.size()) continue;
      chart.turns.push_back(
          {at, to, chart.chord_from(leaves), to_chord, chart.bar_seconds[to] - chart.seconds_at(score, leaves)});
    }
  }
  std::uint32_t turn = 0;
  for (Chord& chord : chart.chords) {
    while (turn < chart.turns.size() && chart.turns[turn].from_bar <= chord.bar) ++turn;
    chord.next_turn = turn;
  }
}

// Whoever leaves out a closing repeat takes no turn, but ends there.
void find_forks(const Score& score, Chart& chart) {
  for (std::uint32_t at = 1; at < score.bars.size(); ++at) {
    const bool may_end =
        score.bars[at - 1].measure == score.bars.back().measure && chart.bar_laps[at] != chart.bar_laps[at - 1];
    if (may_end || std::ranges::binary_search(chart.turns, at, {}, &Turn::from_bar)) chart.forks.push_back(at);
  }
}

// FNV-1a over all that a path refers to.
std::uint64_t fingerprint_of(const Chart& chart) {
  std::uint64_t hash = 0xCBF29CE484222325;
  const auto mix = [&](std::uint64_t value) { hash = (hash ^ value ^ value >> 32U) * 0x100000001B3; };
  for (const Chord& chord : chart.chords) {
    for (const std::uint64_t value : {std::bit_cast<std::uint64_t>(chord.position), std::uint64_t{chord.size},
                                      std::bit_cast<std::uint64_t>(chord.seconds), std::uint64_t{chord.bar}})
      mix(value);
  }
  for (const std::uint8_t key : chart.keys) mix(key);
  for (const Turn& turn : chart.turns) mix(std::uint64_t{turn.from_bar} << 16U | turn.to_bar);
  mix(chart.bar_seconds.size());
  return hash;
}

}  // namespace

Chart::Chart(const Score& score) {
  check_score(score);
  time_bars(score, *this);
  gather_chords(score, *this);
  spread_ornaments(score, *this);
  for (const double end : score.fermatas) {
    if (const std::uint32_t at = chord_from(end); at < chords.size()) chords[at].follows_fermata = true;
  }
  find_turns(score, *this);
  find_forks(score, *this);
  chords.shrink_to_fit();
  fingerprint = fingerprint_of(*this);
}

std::uint32_t Chart::chord_from(double position) const noexcept {
  return static_cast<std::uint32_t>(std::ranges::lower_bound(chords, position - same_position, {}, &Chord::position) -
                                    chords.begin());
}

const Chord* Chart::chord_after(std::uint32_t chord, Hands hands) const noexcept {
  const auto next = std::find_if(chords.begin() + chord + 1, chords.end(),
                                 [&](const Chord& each) { return each.keys_of(hands) != 0; });
  return next == chords.end() ? nullptr : &*next;
}

double Chart::seconds_at(const Score& score, double position) const noexcept {
  const std::size_t bar = bar_at(score, position);
  return bar_seconds[bar] + (position - score.bars[bar].start) * 60 / score.bars[bar].tempo;
}

std::size_t Chart::bytes() const noexcept {
  const auto size_of = [](const auto& list) { return list.capacity() * sizeof(list[0]); };
  std::size_t sum = sizeof(*this) + size_of(chords) + size_of(keys) + size_of(key_notes) + size_of(turns) +
                    size_of(bar_seconds) + size_of(bar_laps) + size_of(forks);
  for (const auto& list : chords_with) sum += size_of(list);
  return sum;
}

}  // namespace notecue::scores
