// What practice comes to, bar by bar and playing by playing.
#include <catch2/catch.hpp>

#include "daemon/pieces/log_entry.hpp"
#include "daemon/pieces/practice_session.hpp"
#include "tests/config/waltz.hpp"
#include "tests/daemon/cues/engine_fixture.hpp"

namespace notecue::test::practice_test {
namespace {

using namespace std::chrono_literals;

std::vector<Note> notes_of(std::initializer_list<std::vector<Strike>> parts) {
  std::vector<Note> notes;
  for (const std::vector<Strike>& part : parts) {
    for (const Strike& strike : part) notes.push_back({1ms * strike.milliseconds, Pitch(strike.pitch)});
  }
  return notes;
}

BarTallies bars_of(const std::vector<Note>& notes) {
  BarTallies bars;
  for (const Passage& passage : PassageFinder(show_of(waltz_table()).scores, "").find(notes))
    add_bars(bars, passage.bars);
  return bars;
}

TEST_CASE("Each bar has its playings, its tempo, and its wrong and missed notes") {
  std::vector<Note> notes = notes_of({waltz_bars(whole_waltz)});
  std::ranges::find(notes, Pitch(77), &Note::pitch)->pitch = Pitch(78);
  const BarTallies bars = bars_of(notes);
  REQUIRE(bars.size() == 8);
  for (const auto& [measure, bar] : bars) {
    CAPTURE(measure);
    CHECK(bar.times == (measure <= 4 ? 2 : 1));
    CHECK(bar.bpm == Approx(measure < 8 ? 150 : 0));
    CHECK(bar.stops == 0);
    CHECK(pitches_text(bar.wrong, 4) == (measure == 5 ? "F#5" : ""));
    CHECK(pitches_text(bar.missed, 4) == (measure == 5 ? "F5" : ""));
  }
}

TEST_CASE("A stop counts where the player broke off or waited, and not towards the tempo") {
  const BarTallies bars = bars_of(notes_of({waltz_bars({1, 2}), waltz_bars({3, 4, 5}, 8000)}));
  for (const auto& [measure, bar] : bars) CHECK(bar.stops == (measure == 2 || measure == 5 ? 1 : 0));
  CHECK(bars.at(2).bpm == Approx(150));
}

TEST_CASE("A playing in another key or octave is told the transposition that its score needs") {
  const int played = GENERATE(2, -1, 14);
  std::vector<Note> notes = notes_of({waltz_bars(whole_waltz)});
  for (Note& note : notes) note.pitch = Pitch(note.pitch.number() + played);
  const auto key = PassageFinder(show_of(waltz_table() + "transpose = 2\n").scores, "").find_other_key(notes);
  CHECK((key ? key->transpose : 0) == (played == 2 ? 0 : played));
}

TEST_CASE("A hand alone is counted as that, and the other's notes are not missed") {
  const BarTallies bars = bars_of(notes_of({waltz_bars(whole_waltz, 0, scores::Hands::left)}));
  CHECK(bars.at(3).left == 2);
  CHECK(bars.at(3).missed.empty());
}

TEST_CASE("Drills count towards their piece, and other music stays what the library made of it") {
  PracticeSession session;
  session.use(show_of(waltz_table()).scores, "keys");
  constexpr int drills = 30, apart = 4000;
  for (int drill = 0; drill < drills; ++drill) {
    for (const Note& note : notes_of({waltz_bars({2, 3}, drill * apart)})) session.hear(note);
    REQUIRE(session.playings({}).size() <= 1);
  }
  const Time other = 1ms * drills * apart;
  for (int step = 0; step < 100; ++step) session.hear({other + 250ms * step, Pitch(85 + step * 5 % 17)});
  const auto playings = session.finish({{nullptr, 0s, other + 25s}});
  REQUIRE(playings.size() == 2);
  CHECK(playings[0].piece == "waltz");
  CHECK(playings[0].bars.at(2).times == drills);
  CHECK(playings[0].bars.at(3).stops == drills);
  CHECK(to_seconds(playings[0].end - playings[0].start) == Approx(to_seconds(other)).margin(3));
  CHECK_FALSE(playings[1].piece);
  CHECK(session.finish({}).empty());
}

TEST_CASE("The log keeps the bars, reads lines without them, and leaves out a line whose bars are damaged") {
  const BarTally bar{"68", 3, 1, 0, 2, 92.5, 1, {{Pitch(61), 2}}, {{Pitch(60), 1}}};
  const std::string line = log_line({1000s, "keys", "ballade", 5s, {{70, bar}}});
  std::string damaged = log_line({2000s, "keys", "ballade", 5s, {{70, bar}}});
  damaged.replace(damaged.find("[61,"), 3, "[610");
  const Scratch scratch;
  const std::array logs{scratch.write("log", line + damaged + log_line({3000s, "keys", "ballade", 5s}))};
  int warnings = 0;
  const std::vector<LogEntry> entries = read_logs(logs, [&](std::string_view) { ++warnings; });
  REQUIRE(entries.size() == 2);
  CHECK(log_line(entries[0]) == line);
  CHECK(warnings == 1);
}

}  // namespace
}  // namespace notecue::test::practice_test
