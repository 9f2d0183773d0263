#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "tests/e2e/cli_fixture.hpp"

namespace notecue::test::repeats_test {
namespace {

using Catch::Contains;
using Catch::StartsWith;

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

}  // namespace
}  // namespace notecue::test::repeats_test
