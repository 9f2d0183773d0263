#include <array>
#include <catch2/catch.hpp>

#include "daemon/events/event_lines.hpp"
#include "tests/e2e/cli_fixture.hpp"

namespace notecue::test::cli_test {
namespace {

using Catch::Contains;
using namespace std::chrono_literals;

TEST_CASE("the match event has the fields of the contract, and any name stays valid JSON") {
  const std::array<Note, 2> notes{{{12'010'000us, Pitch(65), 80}, {13s, Pitch(61), 91}}};
  Match match{.at = 3'723'000'001us, .last = 213, .transpose = -2, .tempo = 1.08, .score = 0.94, .notes = notes};
  CHECK(match_json(7, "a\"b\\c\n", "Fl\xF6te ♭", match).line() ==
        R"({"event":"match","seq":7,"pattern":"a\"b\\c\n","source":"Fl�te ♭","start":12.01,"end":13.0,)"
        R"("at":3723.000001,"last":213,"transpose":-2,"tempo":1.08,"score":0.94,"velocity":86,)"
        R"("notes":[[12.01,65],[13.0,61]]})"
        "\n");
  match.inverted = true;
  CHECK_THAT(match_json(7, "a", "b", match).object(), Contains(R"("inverted":true)"));
  CHECK(match_text("fate", "keys", match) ==
        "1:02:03.000  fate  transpose -2 inverted  tempo 1.08  score 0.94  2 notes from 0:12.010 in keys\n");
  CHECK(JsonLine().number("x", std::nan("")).object() == R"({"x":null})");
}

TEST_CASE("--help and --version") {
  const CliFixture cli;
  CHECK_THAT(cli.run("notecue --version").out, Catch::Matches("notecue \\d+\\.\\d+\\.\\d+\n"));
  for (const std::string command : {"scan", "check", "notes"}) {
    const Outcome help = cli.run("notecue --help && notecue " + command + " --help");
    CHECK(help.status == 0);
    CHECK_THAT(help.out, Contains("\n  " + command + " ") && Contains("\n  notecue " + command + " "));
  }
}

TEST_CASE("bad usage and bad input exit 2 and say why on standard error") {
  const CliFixture cli;
  cli.write("bad.toml", theme_pattern + "transpos = true\n");
  cli.write("lost.toml", "[[input]]\nname = 'tape'\nfrom = 'file:lost.mid'\n" + theme_pattern);
  cli.write("text.mid", "Not found");
  const std::vector<std::pair<std::string, std::string>> rows{
      {"", "Usage"},
      {"scna", "Perhaps you meant \"scan\""},
      {"notes", "FILE is required"},
      {"notes --jsn take.mid", "--jsn"},
      {"notes text.mid", "text.mid: byte 0: this is not a MIDI file"},
      {"notes check", "check: there is no such file"},
      {"scan take.mid", "no patterns"},
      {"scan -p themes", "FILE is required"},
      {"scan -p themes -c lost.toml take.mid", "excludes"},
      {"scan -p themes -p themes take.mid", "already a pattern named \"theme\""},
      {"scan -p themes lost.mid", "lost.mid: there is no such file"},
      {"scan -p themes --set within=-1 take.mid", "--set within=-1: within cannot be -1"},
      {"scan -c lost.toml --input tap take.mid", "Perhaps you meant \"tape\""},
      {"scan -c bad.toml take.mid", "bad.toml:4:1: unknown key"},
      {"check --json bad.toml", "bad.toml:4:1: unknown key"},
      {"check lost.toml", "lost.toml:1:1: lost.mid: there is no such file"},
  };
  for (const auto& [arguments, message] : rows) {
    INFO(arguments);
    const Outcome outcome = cli.run("notecue " + arguments);
    CHECK(outcome.status == 2);
    CHECK(outcome.out.empty());
    CHECK_THAT(outcome.err, Contains(message));
  }
}

TEST_CASE("notes lists every onset, drums and doubled notes too") {
  const CliFixture cli;
  cli.write("a.mid", midi_file_of({{{500, 64, 1, 90}, {600, 64, 1, 0}}, {{500, 36, 10}, {501, 64, 2}}}));
  CHECK(cli.run("notecue notes --json a.mid").out == R"({"time":0.5,"pitch":36,"velocity":80,"channel":10}
{"time":0.5,"pitch":64,"velocity":90,"channel":1}
{"time":0.501,"pitch":64,"velocity":80,"channel":2}
)");
  CHECK_THAT(cli.run("cat a.mid | notecue notes /dev/stdin").out,
             Contains("0.501  E4       64        80        2      2      1:2\n"));
  cli.write("t.tsv", "id\tpitches\na\t60 62\nb\t64\n");
  CHECK(cli.values("source", "notecue notes --json t.tsv") == "a a b");
}

TEST_CASE("a closed pipe ends quietly, and a full disk is a failure") {
  const CliFixture cli;
  cli.write("long.mid", midi_file_of({std::vector<Strike>(20'000)}));
  const Outcome closed = cli.run("notecue notes long.mid | head -1");
  CHECK(closed.status == 0);
  CHECK(closed.err.empty());
  for (const std::string arguments : {"notes long.mid", "notes take.mid", "--version"}) {
    const Outcome full = cli.run("notecue " + arguments + " >/dev/full");
    CHECK(full.status == 1);
    CHECK_THAT(full.err, Contains("cannot write to standard output"));
  }
}

TEST_CASE("check --live refuses an emptied show, as run does") {
  const Shell shell;
  shell.write("show.toml", "");
  CHECK(shell.run("notecue check show.toml").status == 0);
  const Outcome live = shell.run("notecue check --live show.toml");
  CHECK(live.status == 2);
  CHECK(live.err == shell.run("notecue run show.toml").err);
}

TEST_CASE("check describes a show and warns, from any folder") {
  const CliFixture cli;
  cli.write("shows/show.toml",
            "[[input]]\nfrom = 'file:../take.mid'\nchannel = 5\n[server]\nlisten = 'tcp://127.0.0.1:7400'\n" +
                theme_pattern + "[[pattern]]\nname = 'twin'\nfile = '../themes/theme.mid'\n");
  const Outcome outcome = cli.run("notecue check shows/show.toml");
  CHECK(outcome.status == 0);
  CHECK_THAT(outcome.out, Contains("6 notes over 2.25 s, in any key (follow): C4 G4 F4 Eb4 Bb4 D4; closes on D4"));
  CHECK_THAT(outcome.out, Contains("is valid: 1 input, 2 patterns, 0 outputs; 2 warnings."));
  CHECK_THAT(outcome.err, Contains("hears no note") && Contains("is identical to"));
  CHECK(cli.values("kind", "notecue check --json shows/show.toml") ==
        "input pattern pattern server warning warning summary");
}

TEST_CASE("a tunebook's tunes serve as patterns and as recordings") {
  const CliFixture cli;
  cli.write("book.abc", "X:1\nT:Theme\nL:1/8\nK:Bb\nC2 GF E2 B3 D|\n\nX:2\nT:Scale\nK:C\nCDEF GABc|\n");
  CHECK(cli.values("pattern", "notecue scan --json -p book.abc take.mid") == "Theme Theme");
  CHECK(cli.values("source", "notecue scan --json -p themes book.abc") == "Theme");
  CHECK_THAT(cli.run("notecue notes book.abc").out, Contains("Scale\n") && Contains("bar:beat") && Contains("1:2.5\n"));
}

}  // namespace
}  // namespace notecue::test::cli_test
