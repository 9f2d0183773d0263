#include "config/show/advice.hpp"

#include <catch2/catch.hpp>

#include "tests/config/show_text.hpp"

namespace notecue::test::advice_test {
namespace {

using Catch::Contains;
using Row = std::pair<std::string, std::string>;

TEST_CASE("advice on shows that will misfire, and none on their sound neighbours") {
  const std::string keys = input("midi:a");
  const std::string left_hand = input("midi:a", "range = ['C2', 'B3']");
  const std::string theme = "C4 G4 F4 Eb4 Bb4 D4 A4 C5";
  const std::string slow = "C4:2 D4:2 E4:2 Bb4";
  const auto rare = [](const std::string& options) { return pattern("C4 D4 E4 Bb4", options); };
  const std::string song = rare("") + "[[scene]]\nname = 'one'\npatterns = ['p']\nprogram = 0\n";
  const auto guitar = [](const std::string& more) { return input("midi:b", "name = 'guitar'\n" + more); };
  const std::vector<Row> rows{
      {keys + song, ""},
      {keys + guitar("") + song, R"(input "a" or "guitar" chooses a scene)"},
      {keys + guitar("scene_channels = 16") + song, R"(input "a" chooses a scene)"},
      {keys + guitar("scene_channels = false") + song, ""},
      {input("midi:a", "scene_channels = 1") + guitar("scene_channels = 16") + song, ""},
      {keys + pattern("C4 D4 E4 F4"), "so common a figure"},
      {keys + pattern("C4 D4 E4 F4", "transpose = false"), ""},
      {keys + rare(""), ""},
      {keys, "no [[pattern]]"},
      {rare(""), "no [[input]]"},
      {keys + keys + rare(""), "hears the same notes"},
      {keys + left_hand + rare(""), ""},
      {keys + rare("") + output("osc.udp://127.0.0.1:9000"), "goes to the same place"},
      {keys + pattern("C4 D4 E4"), "only 3 notes"},
      {keys + pattern("C4 G4 F4 Eb4 Bb4 (D4 r) D4"), "can come a note early"},
      {keys + pattern("C4 G4 F4 Eb4 Bb4 (D4 r) D4 D4"), "can come a note early"},
      {keys + pattern("C4 G4 F4 Eb4 Bb4 (D4 r) D4 A4"), ""},
      {keys + pattern("C4:1 G4:1 F4:1 Eb4:1 Bb4:1 (D4 r):1 D4"), ""},
      {keys + pattern("C4 * * *"), "any notes at all will fire it"},
      {keys + pattern("C4 * (E4 r) G4 Bb4"), "only 3 notes besides * and optional ones"},
      {keys + pattern("C4 (D4 Eb4 E4) (E4 F4 G4) (A4 Bb4 G4)"), "so common a figure"},
      {keys + pattern("C4 G4 (F4 F#4) (Eb4 r) * D4 A4 C5"), ""},
      {keys + pattern("C4 D4 E4", "transpose = false"), ""},
      {keys + pattern(theme, "model = 'edit'\nk = 2"), ""},
      {keys + pattern(theme, "model = 'edit'\nk = 5"), "matches almost anything"},
      {keys + pattern(theme, "model = 'delta-gamma'\ndelta = 12"), "Lower delta,"},
      {keys + pattern(theme, "model = 'gaps'\ndelta = 2\nalpha = 20"), "Lower delta or alpha,"},
      {keys + pattern(theme, "model = 'time-warped'"), ""},
      {keys + pattern(theme, "model = 'time-warped'\nmax_gap = inf"), "Lower max_gap,"},
      {keys + pattern(theme, "model = 'exact'"), "has no rhythm"},
      {keys + pattern(theme, "model = 'indel'\ngamma = 2"), "gamma but no delta"},
      {keys + pattern("[C4 E4] " + theme, "model = 'edit'"), "in one order"},
      {keys + pattern("[C4 E4] " + theme, "model = 'edit'\nvoice = 'top'"), ""},
      {keys + pattern(slow, "within = 0.5"), "can never fire"},
      {keys + pattern(slow, "within = 2"), "at least 1.5 times as fast"},
      {keys + pattern(slow, "within = 4"), ""},
      {keys + rare("within = 0.1"), "30 notes a second"},
      {keys + rare("within = 1"), ""},
      {keys + rare("min_velocity = 120"), "few players reach"},
      {input("midi:a", "min_velocity = 120") + rare(""), "leaves out most notes"},
      {keys + pattern("[C4 E4 G4 C5]", "spread = 0\ntranspose = false"), "less evenly"},
      {left_hand + rare("transpose = false"), "fits in no input's key range"},
      {left_hand + rare("transpose = 'octaves'"), ""},
      {left_hand + pattern("C2 D3 E4 G4"), "spans C2 to G4"},
      {keys + pattern("C4:1/32 C4:1 E4:1 G4"), "heard as one note"},
      {keys + rare("") + pattern(slow, "", "q"), R"("q" is identical to pattern "p")"},
      {keys + rare("") + pattern("D4 E4 F#4 C5", "", "q"), "a transposition of"},
      {keys + rare("transpose = false") + pattern("D4 E4 F#4 C5", "transpose = false", "q"), ""},
      {keys + pattern(slow) + pattern("C4:1 D4:1 E4:1 Bb4", "", "q"), "identical"},
      {keys + pattern(slow) + pattern("C4:3 D4:1 E4:2 Bb4", "", "q"), ""},
  };
  const ShowFolder folder;
  for (const auto& [text, expected] : rows) {
    INFO(text);
    const auto advice = advise(folder.load(text + output("osc.udp://127.0.0.1:9000")));
    REQUIRE(advice.size() == (expected.empty() ? 0 : 1));
    if (!expected.empty()) CHECK_THAT(advice[0].message, Contains(expected));
  }
  CHECK_THAT(advise(folder.load(keys + rare(""))).at(0).message, Contains("no [[output]]"));
}

}  // namespace
}  // namespace notecue::test::advice_test
