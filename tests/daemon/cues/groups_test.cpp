#include <catch2/catch.hpp>

#include "config/show/advice.hpp"
#include "tests/daemon/cues/phrases.hpp"

namespace notecue::test::groups_test {
namespace {

using namespace phrases;
using namespace std::chrono_literals;
using Catch::Contains;

TEST_CASE("In a group, the start of a longer pattern waits until that completes or fails") {
  EngineFixture show(why + nested());
  CHECK(show.play(up).empty());
  CHECK(show.play(on) == "-short:group long ");
  CHECK(show.last_match.at == show.now());
  CHECK(show.rest(10s).empty());

  CHECK(show.play(up).empty());
  const Time end = show.now();
  CHECK(show.rest(10s) == "short ");
  CHECK(show.last_match.at > end + 500ms);
  CHECK(show.last_match.at < end + 3s);

  CHECK(show.phrase(up + " A5 F5") == "short ");
  CHECK(show.phrase(up + ' ' + up) == "short short ");
  CHECK(show.order("mute long").empty());
  CHECK(show.play(up) == "short ");
}

TEST_CASE("It waits through the longer one's fermata, as that would alone") {
  EngineFixture show(nested());
  CHECK(show.play(up + " A5 F5 D5").empty());
  CHECK(show.rest(6s).empty());
  if (GENERATE(false, true)) show.load(pattern("down", down) + nested());
  CHECK(show.rest(1s).empty());
  SECTION("The closing note comes") { CHECK(show.play("B4") == "long "); }
  SECTION("The other hand comes first") { CHECK(show.play("C2 B4") == "long "); }
  SECTION("The player goes on") { CHECK(show.play("C2 D2 E2") == "long "); }
  CHECK(show.rest(20s).empty());
}

TEST_CASE("The shorter one fires when a fermata comes to nothing, or its own `wait` is over") {
  EngineFixture strict(nested("require_last = true"));
  CHECK(strict.play(up + " A5 F5 D5").empty());
  CHECK(strict.rest(6s).empty());
  CHECK(strict.play("C2 D2 E2") == "short ");
  CHECK(strict.play(up + " A5 F5 D5").empty());
  CHECK(strict.rest(11s) == "short ");

  EngineFixture brief(nested("wait = 4"));
  CHECK(brief.play(up + " A5 F5 D5").empty());
  CHECK(brief.rest(3s).empty());
  CHECK(brief.rest(1s) == "short ");
}

TEST_CASE("A silence just where the shorter one ends is no fermata") {
  EngineFixture show(pattern("short", up + " A5 F5 D5", "group = 'g'\nwait = 60") +
                     pattern("long", up + ' ' + on, "group = 'g'"));
  CHECK(show.play(up + " A5 F5 D5").empty());
  CHECK(show.rest(3s) == "short ");
  CHECK(show.rest(20s).empty());
}

TEST_CASE("It waits at most `wait`, and then the longer one is too late") {
  EngineFixture show(why + nested("wait = 0.6\n" + GENERATE(std::string(), std::string("model = 'edit'"))));
  CHECK(show.play(up).empty());
  const Time end = show.now();
  CHECK(show.play(on) == "short -long:group ");
  CHECK(show.last_match.at == end + 600ms);
}

TEST_CASE("A longer pattern of a model over note order has failed once too many notes have come") {
  const std::string model = GENERATE("model = 'delta-gamma'", "model = 'edit'\nk = 1", "model = 'gaps'\nalpha = 1",
                                     "model = 'indel'\nchannels = 1");
  EngineFixture show(pattern("short", up, "group = 'g'\nwait = 60") +
                     pattern("long", up + ' ' + on, "group = 'g'\n" + model));
  CHECK(show.play(up + " D2 F2 A2").empty());
  CHECK(show.play("D2 F2 A2 D2 F2 A2") == "short ");
  CHECK(show.play(up).empty());
  CHECK(show.rest(20s).empty());
  CHECK(show.play(on) == "long ");
  if (model.ends_with("\nk = 1") || model.ends_with("alpha = 1")) CHECK(show.phrase(up + " A5 F5 D5 D2 B4") == "long ");
  if (model.ends_with("channels = 1")) {
    CHECK(show.play(up).empty());
    CHECK(show.play("D2 F2 A2 D2 F2 A2", 2).empty());
    CHECK(show.play(on) == "long ");
  }
}

TEST_CASE("A longer pattern of `exact` has failed once its length is over") {
  const std::string start = "C4:1/2 E4:1/2 G4:1/2 C5:1/2";
  EngineFixture show("[defaults]\ngroup = 'g'\nwait = 20\nmodel = 'exact'\n" + pattern("short", start) +
                     pattern("long", start + " A5:1/2 F5:1/2 D5:1/2 B4:1/2"));
  CHECK(show.phrase(up + ' ' + on) == "long ");
  CHECK(show.play(up).empty());
  CHECK(show.rest(1s).empty());
  CHECK(show.rest(100ms) == "short ");
}

TEST_CASE("With rhythm, the shorter one fires soon after the next note is missed") {
  const std::string start = "C4:1/2 E4:1/2 G4:1/2 C5:1/2";
  EngineFixture show("[defaults]\ngroup = 'g'\nwait = 20\n" + pattern("short", start) +
                     pattern("long", start + " A5:1/2 F5:1/2 D5:1/2 B4:1/2 G5:1/2 D4:1/2"));
  CHECK(show.play(up).empty());
  CHECK(show.rest(1500ms) == "short ");
  show.rest(10s);
  CHECK(show.phrase(up + ' ' + on + " G5 D4") == "long ");
  CHECK(show.phrase(up + ' ' + on) == "short ");
  CHECK(show.phrase(up + ' ' + on + " G5 E4") == "long ");
  CHECK(show.phrase(up + " A5 F#5 D5 B4 G5 D4") == "long ");
}

TEST_CASE("Of overlapping matches in a group the best fires, whichever is written first") {
  const std::string major = pattern("major", "C4 E4 G4 C5 D5 G5 F5 A4", "model = 'edit'\nk = 1\ngroup = 'g'");
  const std::string minor = pattern("minor", "C4 Eb4 G4 C5 D5 G5 F5 A4", "model = 'edit'\nk = 1\ngroup = 'g'");
  const std::string tail = pattern("tail", "D5 G5 F5 A4", "group = 'g'");
  EngineFixture show(GENERATE(true, false) ? major + minor + tail : tail + minor + major);
  CHECK(show.phrase("C4 Eb4 G4 C5 D5 G5 F5 A4") == "minor ");
  CHECK(show.phrase("C4 E4 G4 C5 D5 G5 F5 A4") == "major ");
}

TEST_CASE("Outside a group both fire, and check warns of it") {
  const auto warnings = [](const std::string& text) {
    std::string all;
    for (const Advice& advice : advise(show_of(text))) all += advice.pattern.empty() ? "" : advice.message;
    return all;
  };
  const std::string longer = pattern("long", up + ' ' + on);
  CHECK(EngineFixture(pattern("short", up) + longer).phrase(up + ' ' + on) == "short long ");
  CHECK_THAT(warnings(longer + pattern("short", up)), Contains(R"("short" is the start of pattern "long")"));
  CHECK_THAT(warnings(longer + "[[pattern]]\nname = 'a'\nnotes = 'D4 F#4 A4 D5'"), Contains("is the start of"));
  CHECK_THAT(warnings(longer + pattern("short", up, "group = 'other'")), Contains("is the start of"));
  CHECK(warnings(nested()).empty());
  CHECK(warnings(longer + pattern("short", up) + "[[cue]]\non = ['short', 'long']\ngroup = 'g'").empty());
  CHECK(warnings(longer + pattern("short", "D4 F#4 A4 D5")).empty());
  CHECK(warnings(longer + pattern("short", up) + scene("1", "'short'") + scene("2", "'long'")).empty());
  CHECK(warnings(pattern("a", up, "channels = 1") + pattern("b", up, "channels = 2")).empty());
  CHECK_THAT(warnings(pattern("a", up, "range = [60, 70]")), Contains("does not fit in its own range"));
  CHECK_THAT(warnings(input("keys") + pattern("a", up, "channels = 10")), Contains("none of its inputs hears"));
}

}  // namespace
}  // namespace notecue::test::groups_test
