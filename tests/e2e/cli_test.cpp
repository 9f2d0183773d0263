#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <catch2/catch.hpp>
#include <cstdlib>

#include "config/files/read_file.hpp"
#include "config/show/address.hpp"
#include "config/show/load_show.hpp"
#include "config/text.hpp"
#include "daemon/cli/starter_show.hpp"
#include "daemon/events/event_lines.hpp"
#include "daemon/ports/port_choice.hpp"
#include "tests/e2e/shell.hpp"
#include "tests/support/midi_bytes.hpp"
#include "tests/support/paths.hpp"
#include "tests/support/scratch.hpp"

namespace notecue::test::cli_test {
namespace {

using Catch::Contains;
using Catch::StartsWith;
using namespace std::chrono_literals;

// A theme of six notes, with a step of `step` milliseconds.
void play_theme(std::vector<Strike>& strikes, int start, int transpose = 0, int step = 250, int channel = 1) {
  for (const auto& [steps, pitch] : {std::pair{0, 60}, {2, 67}, {3, 65}, {4, 63}, {6, 70}, {9, 62}}) {
    strikes.push_back({start + steps * step, pitch + transpose, channel});
  }
}

struct CliFixture : Shell {
  CliFixture() {
    std::vector<Strike> theme, take;
    play_theme(theme, 0);
    play_theme(take, 1000);
    play_theme(take, 10'000, -2, 200, 2);
    write("themes/theme.mid", midi_file_of({theme}));
    write("take.mid", midi_file_of({take}));
  }

  // The values of one key in the JSON lines of a command that must succeed.
  [[nodiscard]] std::string values(const std::string& key, const std::string& command) const {
    const Outcome outcome = run(command);
    INFO(outcome.err);
    REQUIRE(outcome.status == 0);
    const std::string label = '"' + key + "\":";
    std::string found;
    for (std::size_t at = 0; (at = outcome.out.find(label, at)) != std::string::npos;) {
      at += label.size();
      std::string_view rest = std::string_view(outcome.out).substr(at);
      found += (found.empty() ? "" : " ") + std::string(take_word(rest, "\",}"));
    }
    return found;
  }
};

const std::string theme_pattern = "[[pattern]]\nname = 'theme'\nnotes = 'C4:1 G4:1/2 F4:1/2 Eb4:1 Bb4:1.5 D4'\n";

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

TEST_CASE("repeats gives the paper's examples", "[repeats]") {
  const CliFixture cli;
  const auto listed = [&](const std::string& kind, const std::string& arguments) {
    return cli
        .run(fmt::format("notecue repeats --json {} | grep {} | tr -cs '0-9\\n' ' ' | sort -k2n -k3n | tr -d '\\n'",
                         arguments, kind))
        .out;
  };
  const std::string table = "--symbols 's s # l l * -l s * -l l l s'";
  CHECK_THAT(listed("maximal-pair", table),
             StartsWith(" 1 1 2  1 1 6  6 1 8  1 1 9  1 1 13  2 2 6  1 2 8  1 2 13  2 4 5  1 4 6 ") &&
                 Catch::EndsWith(" 1 11 12 "));
  CHECK(listed("hole", table) == " 6 1 8  1 4 6  1 6 8  2 6 9  1 9 11 ");
  CHECK_THAT(listed("hole", "--symbols 's s l s s # l s * −l l s s' --min-length 3"),
             Contains(" 3 3 7  3 4 8  3 5 9  3 6 10 "));
  CHECK(cli.run("notecue repeats --json --min-length 2 --symbols '-s l u # *'").out ==
        "{\"kind\":\"maximal-pair\",\"length\":2,\"first\":1,\"second\":4}\n"
        "{\"kind\":\"hole\",\"length\":2,\"first\":1,\"second\":4}\n");
}

TEST_CASE("repeats reads files, and refuses what it cannot search", "[repeats]") {
  const CliFixture cli;
  CHECK(cli.values("second_at", "notecue repeats --json --min-length 5 take.mid") == "10.0 10.0");
  CHECK(cli.values("kind", "notecue repeats --json --min-length 5 --channel 2 take.mid").empty());
  CHECK_THAT(cli.run("notecue repeats --min-length 5 take.mid").out, Contains("0:01.000   0:10.000  l -s -s l -l\n"));
  CHECK_THAT(cli.run("notecue repeats --channel 3 take.mid").err, Contains("no notes on channel 3"));
  CHECK_THAT(cli.run("notecue repeats --symbols 's x'").err, Contains("--symbols: symbol 2: \"x\" is not a move"));
  for (const std::string bad : {"", "--symbols ss", "--symbols s take.mid", "--suggest --symbols s", "none.mid",
                                "--min-length 0 take.mid", "--suggest --min-length 64 take.mid"}) {
    CHECK(cli.run("notecue repeats " + bad).status == 2);
  }
}

TEST_CASE("suggested patterns pass check, and scan finds them again", "[repeats]") {
  const CliFixture cli;
  const std::string tune = "60 67 65 63 70 62 61 73 66 69";
  cli.write("tunes.tsv", fmt::format("id\tpitches\na\\b\t{0} 50 51 {0} 80 {0}\nplain\t60 62 64\n", tune));
  for (const auto& [file, fired] : {std::pair{"take.mid", "take-1 take-1"}, {"tunes.tsv", "ab-1 ab-1 ab-1"}}) {
    REQUIRE(cli.run(fmt::format("notecue repeats --suggest {} > show.toml", file)).status == 0);
    CHECK(cli.values("valid", "notecue check --json show.toml") == "true");
    CHECK(cli.values("pattern", "notecue check --json show.toml").empty());
    CHECK(cli.values("pattern", fmt::format("notecue scan --json -c show.toml {}", file)) == fired);
  }
  CHECK(cli.values("start", "notecue repeats --suggest --json take.mid") == "1.0 10.0");
  cli.write("show.toml", "middle_c = 'C3'\n[defaults]\ntranspose = false\n");
  CHECK(cli.values("start",
                   "notecue repeats --suggest take.mid >>show.toml; notecue scan --json -c show.toml take.mid") ==
        "1.0");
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

TEST_CASE("a long scan shows progress on a terminal, and nowhere else") {
  const CliFixture cli;
  // The pause starts only once the scan has opened the pipe.
  const std::string slow_scan =
      "rm -f slow; mkfifo slow; { sleep 0.6; cat take.mid; } >slow & notecue scan --json -p themes slow take.mid";
  CHECK(cli.run(slow_scan).err.empty());

  const int terminal = posix_openpt(O_RDWR | O_NOCTTY);
  REQUIRE((terminal >= 0 && unlockpt(terminal) == 0));
  CHECK(cli.run(slow_scan + " 2>" + ptsname(terminal)).status == 0);
  pollfd readable{terminal, POLLIN, 0};
  std::array<char, 4096> shown{};
  CHECK((poll(&readable, 1, 30'000) == 1 && read(terminal, shown.data(), shown.size() - 1) > 0));
  close(terminal);
  CHECK_THAT(shown.data(), StartsWith("\rScanning 1 of 2"));
}

TEST_CASE("scan reports each playing") {
  const CliFixture cli;
  const std::string scan = "notecue scan --json -p themes ";
  CHECK_THAT(cli.run(scan + "./take.mid").out,
             StartsWith(R"({"event":"match","seq":1,"pattern":"theme","source":"./take.mid","start":1.0,"end":3.25,)"
                        R"("at":3.25,"last":5,"transpose":0,"tempo":1.0,)"));
  CHECK(cli.values("transpose", scan + "take.mid") == "0 -2");
  CHECK(cli.values("last", scan + "--no-filter take.mid") == "5 11");
  CHECK(cli.values("transpose", scan + "--set transpose=false take.mid") == "0");
  CHECK(cli.values("transpose", scan + "--set tempo_range=[1.15,2] take.mid") == "-2");
  CHECK(cli.values("seq", scan + "take.mid themes take.mid") == "1 2 3 4 5");
  const Outcome for_people = cli.run("notecue scan -p themes/theme.mid take.mid");
  CHECK_THAT(for_people.out, Contains("0:11.800  theme  transpose -2  tempo 1.25"));
  CHECK_THAT(for_people.err, Contains("2 matches of 1 pattern in 1 recording (12 notes)"));
}

TEST_CASE("scan goes on past a bad file, and exits 2") {
  const Outcome outcome = CliFixture().run("notecue scan --json -p themes lost.mid take.mid");
  CHECK(outcome.status == 2);
  CHECK(std::ranges::count(outcome.out, '\n') == 2);
  CHECK_THAT(outcome.err, Contains("lost.mid"));
}

TEST_CASE("scan mixes the published models in one show, with and without filters") {
  const CliFixture cli;
  std::string show;
  for (const char* keys :
       {"'delta-gamma'", "'indel'\nk = 1", "'edit'\nk = 2", "'gaps'\nalpha = 1", "'contour'\nvoice = 'top'", "'exact'",
        "'time-scaled'", "'time-warped'\nmax_gap = inf", "'follow'"}) {
    show += fmt::format("[[pattern]]\nname = 'p{}'\nfile = 'themes/theme.mid'\nmodel = {}\n", show.size(), keys);
  }
  cli.write("show.toml", show);
  // The second playing is faster, which only "exact" refuses.
  const std::string ends = "5 5 5 5 5 5 5 5 5 11 11 11 11 11 11 11 11";
  CHECK(cli.values("last", "notecue scan --json -c show.toml take.mid") == ends);
  CHECK(cli.values("last", "notecue scan --json --no-filter -c show.toml take.mid") == ends);

  const std::string edit = "notecue scan --json -p themes take.mid --set model=edit ";
  CHECK(cli.values("last", edit + "--set k=2 --all") == "3 4 5 6 7 9 10 11");
  CHECK(cli.values("at", edit + "--set k=2") == "3.25 11.8");
  // Only a listing may have a pattern that matches everything.
  CHECK(cli.run(edit + "--set k=5").status == 2);
  CHECK(cli.values("last", edit + "--set k=5 --all") == "0 1 2 3 4 5 6 7 8 9 10 11");
  CHECK_THAT(cli.run(edit + "--set alpha=1").err, Contains("--set alpha has no effect"));
}

TEST_CASE("scan hears what the show's only or chosen input would") {
  const CliFixture cli;
  const auto on_channel = [](int channel) {
    return fmt::format("[[input]]\nname = 'ch{0}'\nfrom = 'midi:absent'\nchannel = {0}\n", channel);
  };
  cli.write("one.toml", on_channel(2) + theme_pattern);
  cli.write("three.toml", on_channel(1) + on_channel(2) + on_channel(3) + theme_pattern);
  CHECK(cli.values("transpose", "notecue scan --json -c one.toml take.mid") == "-2");
  CHECK(cli.values("last", "notecue scan --json -c one.toml take.mid") == "5");
  CHECK(cli.values("transpose", "notecue scan --json -c three.toml take.mid") == "0 -2");
  CHECK(cli.values("transpose", "notecue scan --json -c three.toml --input ch1 take.mid") == "0");
  CHECK_THAT(cli.run("notecue scan -c three.toml --input ch3 take.mid").err, Contains("left out all 12 notes"));
}

TEST_CASE("scan reports rows in their order, each a stream of its own, on any number of threads") {
  const CliFixture cli;
  std::string table = "id\tpitches\tonsets\nhead\t60 67 65\t0 480 720\ntail\t63 70 62\t960 1440 2160\n";
  std::string expected;
  for (int row = 0; row < 100; ++row) {
    table += fmt::format("r{}\t60 67 65 63 70 62\t0 480 720 960 1440 2160\n", row);
    expected += fmt::format("{}r{}", row == 0 ? "" : " ", row);
  }
  cli.write("t.tsv", table);
  CHECK(cli.values("source", "notecue scan --json -j1 -p themes t.tsv") == expected);
  CHECK(cli.values("source", "notecue scan --json -j5 -p themes t.tsv") == expected);
}

TEST_CASE("scan loses no match when there are more than it holds at once, and stops when its reader does") {
  const CliFixture cli;
  std::vector<Strike> take;
  for (int playing = 0; playing < 1200; ++playing) play_theme(take, playing * 5000);
  cli.write("long.mid", midi_file_of({take}));
  std::string show;
  for (int copy = 0; copy < 10; ++copy)
    show += fmt::format("[[pattern]]\nname = 'p{}'\nfile = 'themes/theme.mid'\n", copy);
  cli.write("show.toml", show);
  const std::string scan = "notecue scan --json -j2 -c show.toml long.mid long.mid";
  CHECK(cli.run(scan + " | wc -l").out == "24000\n");
  const Outcome cut_short = cli.run(scan + " long.mid | head -1");
  CHECK(cut_short.status == 0);
  CHECK(cut_short.err.empty());
}

TEST_CASE("init writes a show that passes check without a warning, and never replaces a file") {
  const CliFixture cli;
  CHECK(cli.values("warnings", "notecue init >/dev/null && notecue check --json show.toml") == "0");
  const std::filesystem::path show = cli.write("show.toml", "mine");
  const Outcome again = cli.run("notecue init");
  CHECK(again.status == 2);
  CHECK_THAT(again.err, Contains("show.toml: it already exists"));
  CHECK(read_file(show) == "mine");
  CHECK(cli.run("ln -s absent link.toml; notecue init link.toml").status == 2);
  CHECK_FALSE(exists(cli.path() / "absent"));
}

TEST_CASE("learn keeps the comments of init's example with it") {
  const CliFixture cli;
  REQUIRE(cli.run("notecue init && notecue learn mine --from themes/theme.mid").status == 0);
  const std::string show = read_file(cli.path() / "show.toml");
  CHECK(show.find("# sensitivity") < show.find("name = \"mine\""));
}

TEST_CASE("init's show chooses the first port of each instrument, by a name without numbers that change") {
  const auto chosen_from = [](const std::vector<MidiPort>& ports) {
    const Scratch scratch;
    std::string chosen;
    for (const InputConfig& input :
         load_show(scratch.write("show.toml", starter_show({true, ports, ports}).text)).inputs) {
      const auto* wanted = std::get_if<MidiPortSource>(&input.source);
      chosen += wanted == nullptr ? to_string(input.source)
                                  : fmt::format("{}={};", wanted->name, choose_port(*wanted, ports, {}) - ports.data());
    }
    return chosen;
  };
  const auto alsa = [](const char* name) { return MidiPort{MidiApi::alsa, name, {}}; };
  const MidiPort through = alsa("Midi Through:Midi Through Port-0 14:0");
  const MidiPort bridged{MidiApi::jack, "a2j:Key [20] (capture): Key MIDI 1", {}};
  CHECK(chosen_from({through, alsa("notecue:in 128:0")}) == "virtual:in");
  CHECK(chosen_from({through, alsa("Key:Key 1 20:0"), alsa("Key:Key DAW 20:1"), alsa("Key:Key 1 24:0"), bridged}) ==
        "Key:Key 1=1;Key:Key 1=3;");
  CHECK(chosen_from({bridged, {MidiApi::jack, "system:midi_capture_2", {"alsa_pcm:Pad/midi_1"}}}) ==
        "Key MIDI 1=0;alsa_pcm:Pad/midi_1=1;");
  CHECK(chosen_from({alsa("\"A\\B\" Fl\xF6te\n:x 20:0")}) == "\"A\\B\" Fl=0;");
}

TEST_CASE("a rehearsal explains a near miss, and its suggestion catches it") {
  const CliFixture cli;
  std::vector<Strike> take;
  for (const int start : {1000, 10'000}) play_theme(take, start);
  take[8].pitch = 66;
  take[10].pitch = 71;
  cli.write("slips.mid", midi_file_of({take}));
  cli.write("show.toml", theme_pattern + "sensitivity = 0.2\n[[pattern]]\nname = 'idle'\nnotes = 'C2 F#2 C3 F#3 B1'\n");
  CHECK_THAT(cli.run("notecue rehearse slips.mid").out,
             Contains("theme: 1 match, 1 near miss\n") && Contains("clean (margin 0.2)") &&
                 Contains("3rd note: F#4 for F4; 5th note: B4 for Bb4 (needs sensitivity 0.") &&
                 Contains("idle: 0 matches, 0 near misses\n  Nothing like it") && Contains("listed at its first note"));

  take[10].pitch = 70;
  cli.write("slips.mid", midi_file_of({take}));
  cli.write("show.toml", theme_pattern + "sensitivity = 0\n");
  const std::string rehearse = "notecue rehearse --json show.toml slips.mid";
  REQUIRE(cli.values("kind", rehearse + " | sed 's/\"reasons.*//'") == "match near-miss pattern");
  const std::string scan = "notecue scan --json -c show.toml slips.mid --set sensitivity=";
  CHECK(cli.values("start", scan + cli.values("suggested", rehearse)) == "1.0 10.0");
  const double needs = std::stod(cli.values("needs", rehearse + " | grep near-miss"));
  CHECK(cli.values("start", scan + fmt::format("{:.2f}", needs)) == "1.0 10.0");
  CHECK(cli.values("start", scan + fmt::format("{:.2f}", needs - 0.05)) == "1.0");
}

TEST_CASE("a rehearsal of a band's take lists each cue under the input that played it, or could have") {
  const CliFixture cli;
  const auto meta = [](int kind, std::string_view text) {
    std::string hex = fmt::format("00 FF {:02X} {:02X} ", kind, text.size());
    for (const char letter : text) hex += fmt::format("{:02X} ", static_cast<int>(letter));
    return hex;
  };
  const auto record = [&](const std::string& take, const std::string& input, const std::string& events) {
    cli.write(fmt::format("takes/{}-20260101T120000Z-{}.mid", take, input),
              midi_header(0, 1, 96) +
                  midi_track(meta(1, "notecue take 1 0") + meta(3, input) + meta(6, "notecue scene a") + events));
  };
  record("000001", "guitar", meta(6, "notecue scene b") + "60 90 28 40");
  record("000001", "keys", "60 C0 01 60 B0 50 7F");
  record("000002", "guitar", "60 90 28 40");
  cli.write("show.toml", R"(
input = [{ name = "guitar", from = "virtual:g", scene_channels = false }, { name = "keys", from = "virtual:k" }]
scene = [{ name = "a" }, { name = "b", program = 1 }]
cue = [{ name = "wash", enter = "b" }, { name = "haze", controller = 80 }, { name = "pad", note = "A0", input = "keys" },
       { name = "low", note = "E2", input = "guitar" }]
)");
  CHECK(cli.run("notecue rehearse takes").out == R"(takes/000001-20260101T120000Z-guitar.mid: 1 of 1 cue fired
   0:00.500  low              fired

takes/000001-20260101T120000Z-keys.mid: 2 of 3 cues fired
   0:00.500  wash             fired
   0:01.000  haze             fired
          -  pad              did not fire

takes/000002-20260101T120000Z-guitar.mid: 1 of 3 cues fired
   0:00.500  low              fired
          -  wash             did not fire
          -  haze             did not fire


)");
}

TEST_CASE("a rehearsal tells what rules held back, and which patterns fire each other") {
  const CliFixture cli;
  const std::string head = "[[pattern]]\nname = 'head'\nnotes = 'C4:1 G4:1/2 F4:1/2 Eb4:1 Bb4'\n";
  cli.write("show.toml", theme_pattern + head + "[[cue]]\non = 'theme'\nonce = true\n");
  CHECK_THAT(cli.run("notecue rehearse take.mid").out,
             Contains("near miss  cue \"theme\": fires only once") &&
                 Contains("Playing \"theme\" also fires \"head\" (2 times here)"));
  cli.write("show.toml",
            theme_pattern + head +
                "[[scene]]\nname = 'a'\npatterns = ['head']\n[[scene]]\nname = 'b'\npatterns = ['theme']\n");
  CHECK_THAT(cli.run("notecue rehearse take.mid").out, Contains("not armed in this scene") && !Contains("mistaken"));
  CHECK(cli.values("matches", "notecue rehearse --json --scene b take.mid") == "2 0");

  cli.write("broken.mid", "MThd");
  const Outcome partly = cli.run("notecue rehearse broken.mid take.mid");
  CHECK(partly.status == 2);
  CHECK_THAT(partly.out, Contains("head: 2 matches"));
  const std::string before = read_file(cli.path() / "take.mid");
  CHECK(cli.run("notecue rehearse --html take.mid themes").status == 2);
  CHECK(read_file(cli.path() / "take.mid") == before);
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
