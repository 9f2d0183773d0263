#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "tests/e2e/cli_fixture.hpp"

namespace notecue::test::index_test {
namespace {

using Catch::Contains;

TEST_CASE("index takes every format and names what it skips, and identify finds a file or typed notes", "[pieces]") {
  const CliFixture cli;
  cli.write("music/tunes.tsv", "id\tpitches\tgroup\nscale\t60 62 64 65 67 69 71 72\tdrills\n");
  cli.write("music/folk/book.abc", "X:1\nT:Leaps\nL:1/4\nK:C\nCcDd Ee Ff|\n\nX:2\nT:Falls\nL:1/4\nK:C\ngecG ECG,C|\n");
  std::string score =
      "<score-partwise><movement-title>Air</movement-title><part id='P'><measure>"
      "<attributes><divisions>1</divisions></attributes>";
  for (const char step : std::string_view("EEFGGFED")) {
    score += fmt::format("<note><pitch><step>{}</step><octave>4</octave></pitch><duration>1</duration></note>", step);
  }
  cli.write("music/ode.musicxml", score + "</measure></part></score-partwise>");
  cli.write("music/torn.mid", "MThd");
  const Outcome indexed = cli.run("notecue index --json -o all.lib music themes");
  REQUIRE(indexed.status == 0);
  CHECK_THAT(indexed.out, Contains(R"("pieces":5,"skipped":1)"));
  CHECK_THAT(indexed.err, Contains("Skipped music/torn.mid"));

  CHECK(cli.values("title", "notecue identify --json --top 1 all.lib take.mid music/tunes.tsv music/folk music/ode*") ==
        "themes/theme scale Leaps Falls Air");
  CHECK(cli.run("notecue identify --json --top 1 all.lib 'F#4 G4 A4 B4 C#5'").out ==
        R"({"query":"F#4 G4 A4 B4 C#5","results":[{"id":"scale","score":1.0,"title":"scale","group":"drills",)"
        R"("position":1.0,"transpose":2}]})"
        "\n");
  CHECK_THAT(cli.run("notecue identify all.lib E4 E4 F4 G4 G4 F4").out, Contains("music/ode.musicxml (Air)"));

  for (const auto& [command, words] : std::initializer_list<std::pair<const char*, const char*>>{
           {"identify all.lib tkae.mid", "tkae.mid"},
           {"identify all.lib 'C4 H4'", "H4"},
           {"identify all.lib C4", "one note"},
           {"identify all.lib take.mid --method defualt", "default"},
           {"identify take.mid all.lib", "not a notecue library"},
           {"index -o take.mid themes", "not a notecue library"},
           {"index -o all.lib music/torn.mid", "nothing was written"}}) {
    const Outcome outcome = cli.run(std::string("notecue ") + command);
    INFO(command);
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, Contains(words));
  }
  const Outcome mixed = cli.run("notecue identify all.lib music/torn.mid take.mid");
  CHECK(mixed.status == 2);
  CHECK_THAT(mixed.out, Contains("themes/theme.mid"));
}

TEST_CASE("index lists a small library's titles, and warns of one that files share") {
  const CliFixture cli;
  const Outcome shared = cli.run("mkdir a b; cp take.mid a/air.mid; cp take.mid b/air.mid; notecue index -o lib a b");
  CHECK_THAT(shared.out, Contains("\n  air (a/air.mid)\n  air (b/air.mid)\n"));
  CHECK_THAT(shared.err, Contains("a/air.mid and b/air.mid have the title \"air\""));
  CHECK(cli.run("notecue index -o lib a b --title a/air.mid=Air --title b/air.mid=Air").err.empty());
}

TEST_CASE("index writes no progress into a log") {
  const Outcome outcome =
      Shell().run("(printf 'id\\tpitches\\n'; seq -f $'%g\\t60 62 67' 10000) >t.tsv; notecue index -o lib t.tsv");
  CHECK(outcome.status == 0);
  CHECK(outcome.err.empty());
}

}  // namespace
}  // namespace notecue::test::index_test
