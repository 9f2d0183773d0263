#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>

#include <array>
#include <catch2/catch.hpp>
#include <cstdlib>

#include "tests/e2e/cli_fixture.hpp"

namespace notecue::test::scan_test {
namespace {

using Catch::Contains;
using Catch::StartsWith;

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

}  // namespace
}  // namespace notecue::test::scan_test
