#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "config/files/read_file.hpp"
#include "tests/e2e/cli_fixture.hpp"

namespace notecue::test::rehearse_test {
namespace {

using Catch::Contains;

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

}  // namespace
}  // namespace notecue::test::rehearse_test
