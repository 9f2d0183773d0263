// [[score]], and cues by bar, as a show file has them.
#include <catch2/catch.hpp>

#include "config/show/advice.hpp"
#include "config/show/load_show.hpp"
#include "tests/config/error_of.hpp"
#include "tests/config/waltz.hpp"
#include "tests/support/scratch.hpp"

namespace notecue::test::show_scores_test {
namespace {

using Catch::Contains;

Show load(const std::string& text) {
  const Scratch scratch;
  scratch.write("trio.mid", midi_file_of({{{0, 60}, {500, 62}}, {{0, 48}}, {{250, 72}}}));
  scratch.write("book.abc", "X:1\nT:One\nL:1/4\nK:C\nCDEF|GABc|\n\nX:2\nT:Two\nL:1/4\nK:C\ncBAG|FEDC|\n");
  return load_show(scratch.write("show.toml", text));
}

TEST_CASE("A cue stands at a bar, a beat or a mark, on one pass or on all, and is named after its place") {
  const Show show = load(waltz_table() + R"(
[[cue]]
bar = 2
[[cue]]
bar = "2:2.5"
pass = 2
lead = 0.25
[[cue]]
mark = "b"
)");
  CHECK(show.cues[0].name == "bar 2");
  CHECK(show.cues[0].in_score->positions == std::vector{3.0, 15.0});
  CHECK(show.cues[1].in_score->positions == std::vector{16.5});
  CHECK(show.cues[1].in_score->lead == from_seconds(0.25));
  CHECK(show.cues[2].name == "mark b");
  CHECK(show.cues[2].in_score->positions == std::vector{24.0});
}

TEST_CASE("A score has the parts, the staff or the tune that is chosen, and its file's name") {
  const auto notes_of = [](const std::string& table) { return load(table).scores[0].file->score.notes.size(); };
  CHECK(notes_of("[[score]]\nfile = 'trio.mid'") == 4);
  CHECK(notes_of("[[score]]\nfile = 'trio.mid'\ntrack = [1, 3, 1]") == 3);
  CHECK(notes_of(waltz_table() + "staff = 1") + notes_of(waltz_table() + "staff = 2") == notes_of(waltz_table()));
  CHECK(load("[[score]]\nfile = 'trio.mid'").scores[0].name == "trio");
  CHECK(load("[[score]]\nfile = 'book.abc'\ntune = 2").scores[0].name == "Two");
}

TEST_CASE("A score may be transposed, as far as there are keys") {
  CHECK(load("[[score]]\nfile = 'trio.mid'\ntranspose = -3").scores[0].file->score.notes.back().pitch == Pitch(59));
  CHECK_THROWS_WITH(load(waltz_table() + "transpose = -48"), Contains("beyond MIDI's keys"));
}

TEST_CASE("A slip in a score or its cues is refused with its place and a cure") {
  const std::string cue = waltz_table() + "[[cue]]\n";
  std::string many, crowded = waltz_table();
  for (int count = 0; count <= 1000; ++count) crowded += "[[cue]]\nbar = 5\n";
  for (int score = 0; score <= 100; ++score) many += "[[score]]\n";
  const auto [show, words] = GENERATE_REF(table<std::string, std::string>({
      {cue + "bar = 9", R"(:5:7: "waltz.musicxml" has no bar 9. Its bars are numbered from 1 to 8)"},
      {cue + "bar = 2.5", R"("68:2.5")"},
      {cue + "bar = '2:4'", "has no beat 4"},
      {cue + "bar = 5\npass = 2", "only once"},
      {cue + "bar = 1\npass = 0", "from 1"},
      {cue + "bar = 1\nlead = 31", "30"},
      {cue + "mark = 'C'", R"(Its marks are "B")"},
      {cue + "bar = 1\nmark = 'B'", "both bar and mark"},
      {cue + "bar = 1\non = 'x'", "both bar and on"},
      {cue + "bar = 1\nscore = 'walz'", R"(meant "waltz")"},
      {cue + "bar = 1\ngroup = 'x'", "for a cue on patterns"},
      {cue + "lead = 1", "lead is for a cue in a score"},
      {cue, "does not say when it fires"},
      {waltz_table("other") + cue + "bar = 1", "several scores"},
      {"[[cue]]\nbar = 1", "Add a [[score]]"},
      {waltz_table() + waltz_table(), "already a score named"},
      {waltz_table() + "input = 'keys'", "no input named"},
      {waltz_table() + "part = 2", "part"},
      {waltz_table() + "[[scene]]\nname = 'a'\nscores = 'tango'", "no score named"},
      {"[[score]]\nfile = 'gone.mxl'", "there is no file"},
      {"[[score]]\nfile = 'sonata.mscz'", "Export the score as MusicXML"},
      {"[[score]]\nfile = '.'", "is a folder"},
      {"[[score]]\nfile = 'book.abc'", "several tunes"},
      {"[[score]]\nfile = 'trio.mid'\nstaff = 1", "staff does not apply"},
      {crowded, "this bar has over 1000 cues"},
      {many, "at most 100 scores"},
  }));
  CHECK_THAT(error_of([&show = show] { load(show); }), Contains("show.toml:") && Contains(words));
}

TEST_CASE("check warns of a score that its input cannot hear, and of a cue whose scene does not arm its score") {
  const auto advice = advise(load(waltz_table() + bar_cue("x", "bar = 1\nscene = 'b'") + R"(
[[input]]
from = "virtual:in"
range = ["C4", "C8"]
[[scene]]
name = "a"
scores = "waltz"
[[scene]]
name = "b"
)"));
  REQUIRE(advice.size() >= 2);
  CHECK_THAT(advice[0].message, Contains("outside the range"));
  CHECK_THAT(advice[1].message, Contains("does not arm its score"));
}

}  // namespace
}  // namespace notecue::test::show_scores_test
