// How well `chords` hears simulated players, how often real arrangements fire it, and what it costs.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "config/formats/chord_text.hpp"
#include "tests/bench/bench.hpp"
#include "tests/bench/summary.hpp"
#include "tests/support/comping.hpp"
#include "tests/support/matching.hpp"

namespace notecue::bench::chords_bench {
namespace {

void try_styles() {
  constexpr int each = 2000;
  // Not the seed that the parameters were chosen with.
  test::Random random(2026);
  fmt::print(
      "| Simulated player | Fires, once and on its last chord | With one wrong chord | Median delay | 9 in 10 by |\n");
  fmt::print("|---|---|---|---|---|\n");
  double fewest = 100;
  double most = 0;
  for (std::size_t style = 0; style < test::comping_names.size(); ++style) {
    std::vector<double> delays;
    int wrong = 0;
    for (int round = 0; round < each; ++round) {
      const auto right = test::comping_trial(static_cast<test::Comping>(style), false, random);
      const auto found = test::scan({right.pattern}, right.played.notes);
      if (found.size() == 1 && right.is_in_time(found[0].at) && found[0].transpose == right.transpose)
        delays.push_back(to_seconds(found[0].at - right.closing));
      const auto other = test::comping_trial(static_cast<test::Comping>(style), true, random);
      wrong += test::scan({other.pattern}, other.played.notes).empty() ? 0 : 1;
    }
    std::ranges::sort(delays);
    const double fired = 100.0 * static_cast<double>(delays.size()) / each;
    fewest = std::min(fewest, fired);
    most = std::max(most, 100.0 * wrong / each);
    fmt::print("| {} | {:.1f}% | {:.2f}% | {:.2f} s | {:.2f} s |\n", test::comping_names[style], fired,
               100.0 * wrong / each, delays.at(delays.size() / 2), delays.at(delays.size() * 9 / 10));
  }
  add_row({"chords: simulated playings that fire, worst style", fmt::format("{:.1f}%", fewest), "", "", "98%",
           met_if(fewest >= 98)});
  add_row({"chords: with one wrong chord, worst style", fmt::format("{:.2f}%", most), "", "", "under 1%",
           met_if(most < 1)});
}

void count_in(std::span<const Recording> songs) {
  std::vector<Pattern> patterns;
  for (const char* chords : {"G C",
                             "F G C",
                             "Dm G C",
                             "Dm7 G7 C",
                             "C G Am F",
                             "Am F C G",
                             "C Am F G",
                             "C F G C",
                             "F G Em Am",
                             "Am G F G",
                             "C Am Dm G",
                             "C Em F G",
                             "Am G F E",
                             "C Bb F C",
                             "C F Fm C",
                             "C E Am F",
                             "C:4 G:4 Am:4 F",
                             "F G Em Am Dm G C",
                             "C G Am Em F C Dm G",
                             "C G Am Em F",
                             "Am F C G Am F C G",
                             "Am Dm G C F",
                             "C Eb Ab Db"})
    patterns.push_back(parse_chord_text(chords));
  const auto set = PatternSet::compile(patterns);
  std::vector<int> counts(patterns.size());
  std::vector<int> in_songs(patterns.size());
  double hours = 0;
  for (const Recording& song : songs) {
    hours += to_seconds(song.notes.back().time) / 3600;
    const std::vector<int> before = counts;
    for (const test::Found& match : test::scan(set, song.notes)) ++counts[match.pattern];
    for (std::size_t id = 0; id < counts.size(); ++id) in_songs[id] += counts[id] > before[id] ? 1 : 0;
  }
  fmt::print("\n| In any key, over {} real arrangements ({:.1f} hours) | Songs | Times an hour | `check` says |\n",
             songs.size(), hours);
  fmt::print("|---|---|---|---|\n");
  for (std::size_t id = 0; id < patterns.size(); ++id) {
    fmt::print("| {}{} | {} | {:.1f} | {:.1f} |\n", chords_of(patterns[id]), patterns[id].has_rhythm ? ", in time" : "",
               in_songs[id], counts[id] / hours, patterns[id].options.model->chance_triggers_an_hour(patterns[id]));
  }
}

// Beside as many phrases.
void time_many(std::span<const Recording> songs) {
  fmt::print("\n| Patterns | A note, with progressions | With phrases of 8 notes | Overloads |\n|---|---|---|---|\n");
  test::Random random(1);
  for (const std::size_t count : {1, 100, 1000}) {
    std::vector<Pattern> progressions;
    while (progressions.size() < count) {
      std::vector<ChordSymbol> chords;
      for (const int length = test::uniform_int(random, 4, 8); std::ssize(chords) < length;) {
        if (const ChordSymbol chord = test::diatonic_chord(random); chords.empty() || chord != chords.back())
          chords.push_back(chord);
      }
      progressions.push_back(test::progression(std::move(chords)));
    }
    std::uint64_t overloads = 0;
    const auto a_note = [&](std::vector<Pattern> patterns) {
      const auto set = PatternSet::compile(std::move(patterns));
      double seconds = 0;
      std::int64_t notes = 0;
      for (const Recording& song : songs.first(std::min<std::size_t>(songs.size(), 8))) {
        Stream stream(set);
        test::Counter counter;
        seconds += cpu_seconds([&] {
          for (const Note& note : song.notes) stream.push(note, counter);
        });
        notes += stream.notes_heard();
        overloads += stream.overloads();
      }
      return duration_text(seconds / static_cast<double>(notes));
    };
    const std::string ours = a_note(std::move(progressions));
    const std::string theirs = a_note(phrases(count, 8));
    fmt::print("| {} | {} | {} | {} |\n", count, ours, theirs, overloads);
  }
}

void run() {
  try_styles();
  std::vector<Recording> songs;
  for (const auto& take : takes_of("pop")) songs.push_back(read_recordings(take).front());
  if (songs.empty()) return;
  count_in(songs);
  time_many(songs);
}

const Registration registration("chords", "progressions under simulated players, and in real arrangements", run);

}  // namespace
}  // namespace notecue::bench::chords_bench
