#include "tests/bench/follow_trials.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "tests/support/matching.hpp"
#include "tests/support/player.hpp"

namespace notecue::bench {
namespace {
using namespace std::chrono_literals;

// Runs of 100 notes, each with its own pitch and with a gap from `quickest` to twice that. `pitch_of` gives the nth.
template <class PitchOf>
std::vector<Note> runs_of(std::size_t count, Time quickest, PitchOf pitch_of) {
  test::Random random(count);
  std::vector<Note> notes;
  for (Time now{}; notes.size() < count;) {
    const int base = test::uniform_int(random, 48, 72);
    const double gap = to_seconds(quickest) * test::uniform_real(random, 1, 2);
    for (int at = 0; at < 100; ++at) {
      now += from_seconds(gap * test::uniform_real(random, 0.9, 1.1));
      notes.push_back({now, Pitch(pitch_of(base, at))});
    }
  }
  return notes;
}

int white_key(int degree) { return degree / 7 * 12 + std::array{0, 2, 4, 5, 7, 9, 11}[degree % 7]; }

std::vector<Note> ten_note_chords(std::size_t count) {
  test::Random random(count);
  std::vector<Note> notes;
  for (Time now{}; notes.size() < count;) {
    now += Time(test::uniform_int(random, 150'000, 400'000));
    const int root = test::uniform_int(random, 21, 27);
    for (const int degree : {0, 4, 7, 9, 11, 14, 16, 18, 21, 23})
      notes.push_back({now += 2ms, Pitch(white_key(root + degree))});
  }
  return notes;
}

// Whether `found` has a match of that pattern which shares most of its notes.
bool has_playing(std::span<const test::Found> found, const test::Found& match) {
  const auto is_in_match = [&](const Note& note) {
    return std::ranges::count(match.notes, note.time, &Note::time) > 0;
  };
  return std::ranges::any_of(found, [&](const test::Found& other) {
    return other.pattern == match.pattern &&
           2 * std::ranges::count_if(other.notes, is_in_match) > std::ssize(match.notes);
  });
}

}  // namespace

std::vector<HardStream> hard_streams(std::size_t count) {
  return {{"ten-note chords", ten_note_chords(count)},
          {"trills", runs_of(count, 60ms, [](int base, int at) { return base + at % 2 * (1 + base % 2); })},
          {"glissandi", runs_of(count, 20ms, [](int, int at) { return white_key(46 - std::abs(at % 50 - 25)); })},
          {"one key repeated", runs_of(count, 80ms, [](int base, int) { return base; })}};
}

double NoteTimes::mean() const {
  return std::reduce(seconds.begin(), seconds.end()) / static_cast<double>(seconds.size());
}

double NoteTimes::percentile(double share) const {
  return seconds.at(static_cast<std::size_t>(std::ceil(share * static_cast<double>(seconds.size()))) - 1);
}

NoteTimes time_notes(const std::shared_ptr<const PatternSet>& set, std::span<const Note> notes, int rounds) {
  using Stopwatch = std::chrono::steady_clock;
  NoteTimes times{std::vector<double>(notes.size(), INFINITY)};
  for (int round = 0; round < rounds; ++round) {
    Stream stream(set);
    test::Counter counter;
    times.overloaded = 0;
    for (std::size_t at = 0; at < notes.size(); ++at) {
      const std::uint64_t overloads = stream.overloads();
      const auto start = Stopwatch::now();
      stream.push(notes[at], counter);
      times.seconds[at] = std::min(times.seconds[at], std::chrono::duration<double>(Stopwatch::now() - start).count());
      times.overloaded += stream.overloads() > overloads ? 1 : 0;
    }
  }
  std::ranges::sort(times.seconds);
  return times;
}

Kept playings_kept(const std::shared_ptr<const PatternSet>& set, std::span<const Note> accompaniment, int slips,
                   std::size_t count) {
  test::Random random(slips);
  Kept kept;
  for (std::size_t turn = 0; turn < count; ++turn) {
    const auto id = static_cast<PatternId>(random() % set->patterns().size());
    const test::Manner manner{.start = 3s,
                              .transpose = test::uniform_int(random, -6, 6),
                              .tempo = std::exp2(test::uniform_real(random, -0.75, 0.75)),
                              .slips = slips};
    const std::vector<Note> playing = test::play((*set)[id], manner, random);
    std::vector<Note> around;
    if (!accompaniment.empty()) {
      const auto rest = accompaniment.subspan(random() % (accompaniment.size() / 2));
      for (Note note : rest) {
        note.time -= rest.front().time;
        if (note.time > playing.back().time + 1s) break;
        around.push_back(note);
      }
    }
    const std::vector<Note> notes = test::together(playing, around);
    // Patterns do not affect each other without the filter, so the reference needs only this one.
    const std::vector<test::Found> reference = test::scan(std::vector{(*set)[id]}, notes, {.filter = false});
    test::Found played;
    played.notes = playing;
    if (!has_playing(reference, played)) continue;
    played.pattern = id;
    kept += {has_playing(test::scan(set, notes), played) ? 1U : 0U, 1};
  }
  return kept;
}

}  // namespace notecue::bench
