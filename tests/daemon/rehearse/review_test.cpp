#include "daemon/rehearse/review.hpp"

#include <catch2/catch.hpp>
#include <set>

#include "config/formats/note_text.hpp"
#include "config/show/load_show.hpp"
#include "daemon/rehearse/verdicts.hpp"
#include "tests/support/matching.hpp"
#include "tests/support/player.hpp"

namespace notecue::test::review_test {
namespace {

using namespace std::chrono_literals;
using Catch::Contains;

const std::string opening = "D4:1 A4:1/2 G4:1/2 E4:1 F#4:1 B4:1/2 C#5:1/2 G4";
const std::string air = opening + ":1 F5";

std::vector<Note> notes_of(const std::string& text, double tempo = 120) {
  std::vector<Note> notes;
  for (const PatternNote& note : parse_note_text(text, tempo).notes) notes.push_back({note.onset + 1s, note.pitch});
  return notes;
}

Show show_with(const std::string& keys = "", const std::string& notes = air) {
  return show_of_text("show.toml", "[[pattern]]\nname = 'air'\nnotes = '" + notes + "'\n" + keys);
}

struct Rehearsal {
  Rehearsal(Show of, const std::vector<Note>& notes) : show(std::move(of)) {
    for (const Found& found : scan(show.patterns, notes)) {
      MatchEvent event{};
      event.match = {found.pattern, found.at,    found.last,     found.transpose,
                     found.tempo,   found.score, found.inverted, found.notes};
      review.hear(event);
    }
    Recording recording;
    recording.notes = notes;
    review.conclude(recording, {});
    verdicts = verdicts_of(show, review, {});
  }

  // Of the first pattern.
  [[nodiscard]] std::string text() const {
    std::string said;
    for (const Attempt* attempt : verdicts[0].attempts) said += remark_on(*attempt) + '\n';
    return said + verdicts[0].advice;
  }

  Show show;
  Script script{show};
  Review review{show, script, false};
  std::vector<Verdict> verdicts;
};

TEST_CASE("rehearse: an ending in the wrong octave is told under the pattern that was meant", "[rehearse]") {
  // The second has as many of the notes, in order, but in another rhythm.
  const Rehearsal rehearsal(
      show_with("[[pattern]]\nname = 'other'\nnotes = 'Bb3:1 Eb3:1 D4:1/2 G4:2 E4:1/2 Ab5:1/2 B3:2 C#4'",
                "D4:2 A4:1 G4:1 E4:2 F#4:2 B4:1 C#5:1 A4"),
      notes_of("D4:2 A4:1 G4:1 E4:2 F#4:2 B3:1 C#4:1 A3"));
  CHECK_THAT(rehearsal.text(), Catch::StartsWith("6th to 8th notes an octave lower (no sensitivity would do)"));
  CHECK(rehearsal.verdicts[1].attempts.empty());
}

TEST_CASE("rehearse: the dearest reason comes first", "[rehearse]") {
  CHECK_THAT(Rehearsal(show_with(), notes_of("D4:1 A4:1/2 G#4:1/2 E4:1 F#4:3/2 C#5:1/2 G4:1 F5")).text(),
             Catch::StartsWith("6th note missing; 3rd note: Ab4 for G4 ("));
}

TEST_CASE("rehearse: a match without its closing note is late", "[rehearse]") {
  CHECK_THAT(Rehearsal(show_with(), notes_of(air)).text(), !Contains("fired"));
  CHECK_THAT(Rehearsal(show_with(), notes_of(opening + ":6 F5")).text(), !Contains("fired"));

  const Rehearsal silence(show_with("max_pause = 4"), notes_of(opening));
  CHECK_THAT(silence.text(),
             Contains("fired 4.00 s late: max_pause was over; 9th note missing") && Contains("require_last = true"));
  CHECK_THAT(near_miss_json(silence.review.attempts().at(0), "take").line(),
             Contains(R"("late":4)") && Contains(R"("cure":"require_last")"));
  CHECK_THAT(Rehearsal(show_with(), notes_of(opening + ":2 C3:1 G2")).text(),
             Contains("fired 1.04 s late: the player went on") && Contains("other bars"));
  CHECK_THAT(Rehearsal(show_with(), notes_of(opening + ":1 G5")).text(),
             Contains("late: another note stood for its closing note; 9th note: G5 for F5"));
}

TEST_CASE("rehearse: a match before its closing note is early, and the advice puts it on that note", "[rehearse]") {
  const std::vector<Note> fermata = notes_of(opening + ":11 F5");
  CHECK_THAT(
      Rehearsal(show_with("max_pause = 3"), fermata).text(),
      Contains("fired 2.00 s early: max_pause was over") && Contains("Try max_pause = 7.") && !Contains("missing"));
  CHECK(Rehearsal(show_with("max_pause = 7"), fermata).review.attempts().at(0).at == fermata.back().time);

  const std::vector<Note> flourish = notes_of(opening + ":2 C3:1 G2:1 E2:1 F5");
  CHECK_THAT(Rehearsal(show_with(), flourish).text(),
             Contains("fired 0.95 s early: other notes came") && Contains("Write r:? before the closing note"));
  CHECK(Rehearsal(show_with("", opening + ":1 r:? F5"), flourish).review.attempts().at(0).at == flourish.back().time);
}

TEST_CASE("rehearse: a limit that loses a playing is widened", "[rehearse]") {
  CHECK_THAT(Rehearsal(show_with("tempo_range = [0.8, 1.25]"), notes_of(air, 60)).text(),
             Contains("Try tempo_range = [0.45, 1.25]."));
  CHECK(Rehearsal(show_with("tempo_range = [0.45, 1.25]"), notes_of(air, 60)).verdicts[0].matches == 1);

  const std::string chord = "[C4 E4 G4 Bb4]";
  const std::vector<Note> rolled = notes_of("C4:1/8 E4:1/8 G4:1/8 Bb4");
  CHECK_THAT(Rehearsal(show_with("", chord), rolled).text(),
             Contains("chord rolled over 0.19 s") && Contains("Try spread = 0.25."));
  CHECK(Rehearsal(show_with("spread = 0.25", chord), rolled).verdicts[0].matches == 1);
}

TEST_CASE("rehearse: a wider spread is advised only if it helps", "[rehearse]") {
  const std::vector<Note> rolled_higher = notes_of("D4:1/8 F#4:1/8 A4:1/8 C5");
  CHECK_THAT(Rehearsal(show_with("transpose = false", "[C4 E4 G4 Bb4]"), rolled_higher).text(),
             Contains("wrong key") && Contains("rolled") && !Contains("Try spread"));

  const std::string chords = "[C4 E4 G4]:2 [D4 F4 A4]:2 [B3 D4 G4]";
  const Rehearsal broken(show_with("", chords), notes_of("[C4 E4 G4]:2 D4:5/12 F4:5/12 A4:19/12 Eb4:5/12 Ab4"));
  CHECK_THAT(broken.text(), Contains("rolled") && !Contains("Try spread"));
  const Rehearsal fired(show_with("", chords), notes_of("C4:1/4 E4:1/4 G4:3/2 [D4 F4 A4]:2 [B3 D4 G4]"));
  CHECK(fired.verdicts[0].matches == 1);
  CHECK_THAT(near_miss_json(fired.review.attempts().at(0), "take").line(), Contains("rolled") && !Contains("cure"));
}

TEST_CASE("rehearse: a progression that is too slow is told the tempo_range that catches it", "[rehearse]") {
  const Show show =
      show_of_text("show.toml", "[[pattern]]\nname = 'turn'\nchords = 'C:2 G:2 Am:2 F'\ntempo_range = [0.8, 1.25]");
  const std::vector<Note> slow = notes_of("[C3 C4 E4 G4]:4 [G2 B3 D4 G4]:4 [A2 C4 E4 A4]:4 [F2 C4 F4 A4]");
  CHECK_THAT(Rehearsal(show, slow).text(), Contains("Try tempo_range = [0.45, 1.25]."));
}

TEST_CASE("rehearse: how often piano music fires a pattern is not said of drums", "[rehearse]") {
  Show show = show_with("transpose = false\nsensitivity = 0", "C4:1 D4:1 E4:1 D4:1 C4");
  const std::vector<Note> uneven = notes_of("C4:1 D4:3/2 E4:1/2 D4:1 C4");
  CHECK_THAT(Rehearsal(show, uneven).text(), Contains("Try sensitivity") && Contains("Other music"));
  show.patterns[0].is_drums = true;
  CHECK_THAT(Rehearsal(show, uneven).text(), Contains("Try sensitivity") && !Contains("Other music"));
}

TEST_CASE("rehearse: a common figure that is played in its key is advised to keep to it", "[rehearse]") {
  const auto text = [](const std::string& played, const std::string& keys = "") {
    return Rehearsal(show_with(keys, "C4:1 D4:1 E4:1 G4"), notes_of(played)).text();
  };
  const std::string written = "C4:1 D4:1 E4:1 G4:9 ";
  const std::string higher = "F4:1 G4:1 A4:1 C5:9 ";
  CHECK_THAT(text(written + written), Contains("always played in this key, as here, try transpose = false"));
  CHECK_THAT(text(written + higher + written), Contains("did not mean its 1 match in another key"));
  CHECK_THAT(text(written + higher + higher), !Contains("transpose"));
  CHECK_THAT(text(written + written, "transpose = false"), !Contains("transpose"));
}

TEST_CASE("rehearse: a playing fires at a sensitivity exactly if it is said to need no more", "[rehearse]") {
  int told = 0;
  for (int seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Show show;
    Pattern& tune = show.patterns.emplace_back(generated_tune(random, 6 + seed % 11));
    tune.options.sensitivity = uniform_int(random, 0, 20) / 20.0;
    std::vector<Note> notes =
        play(tune, {.transpose = seed % 7 - 3, .tempo = uniform_real(random, 0.7, 1.4), .slips = seed % 4}, random);
    if (seed % 3 == 0) notes = together(notes, left_hand(1s, notes.back().time, 250ms));
    const Rehearsal rehearsal(show, notes);
    std::optional<double> needs;
    for (const Attempt& attempt : rehearsal.review.attempts()) {
      if (attempt.needs && (!needs || attempt.needs < needs)) needs = attempt.needs;
    }
    if (rehearsal.review.attempts().empty()) continue;
    ++told;
    for (const double level : tolerance_of(tune).levels) {
      CAPTURE(level, rehearsal.text());
      CHECK(scan({with_tolerance(tune, level)}, notes).empty() == (!needs || level < *needs));
    }
  }
  CHECK(told >= 90);
}

TEST_CASE("rehearse: the notes that are called wrong or missed are those that were", "[rehearse]") {
  using Fault = std::pair<int, int>;  // the pitch written, and the one played or -1
  for (int seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Show show;
    const Pattern& tune = show.patterns.emplace_back(generated_tune(random, 10 + seed % 9));
    const std::vector<Note> clean =
        play(tune, {.transpose = seed % 7 - 3, .tempo = uniform_real(random, 0.7, 1.4)}, random);
    // One slip in each half, with a right note between the two.
    const int size = static_cast<int>(clean.size());
    const std::set<int> slips{uniform_int(random, 0, size / 2 - 2), uniform_int(random, size / 2 + 1, size - 1)};
    std::vector<Note> notes;
    std::vector<Fault> made;
    for (int at = 0; at < size; ++at) {
      const int pitch = clean[at].pitch.number();
      const int off = slips.contains(at) ? uniform_int(random, -2, 2) : 0;
      if (slips.contains(at)) made.emplace_back(pitch, off != 0 ? pitch + off : -1);
      if (!slips.contains(at) || off != 0) notes.emplace_back(clean[at]).pitch = Pitch(pitch + off);
    }
    const Rehearsal rehearsal(show, notes);
    std::string take;
    for (const Note& note : notes)
      take += std::to_string(note.pitch.number()) + '@' + std::to_string(note.time / 1ms) + ' ';
    CAPTURE(rehearsal.text(), slips, take);
    std::vector<Fault> told;
    for (const Attempt& attempt : rehearsal.review.attempts()) {
      for (const Mistake& mistake : attempt.diagnosis.mistakes)
        told.emplace_back(mistake.written.number(), mistake.played ? mistake.played->pitch.number() : -1);
    }
    const auto as_text = [](const std::vector<Fault>& faults) {
      std::string text;
      for (const auto& [written, played] : faults)
        text += std::to_string(played) + " for " + std::to_string(written) + "; ";
      return text;
    };
    CHECK(as_text(told) == as_text(made));
  }
}

}  // namespace
}  // namespace notecue::test::review_test
