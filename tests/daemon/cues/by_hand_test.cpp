#include <catch2/catch.hpp>

#include "tests/daemon/cues/phrases.hpp"

namespace notecue::test::by_hand_test {
namespace {

using namespace phrases;
using namespace std::chrono_literals;

TEST_CASE("Muting is for one pattern or all") {
  EngineFixture show(both);
  show.order("mute up");
  CHECK(show.phrase(up + ' ' + down) == "down ");
  show.order("mute");
  CHECK(show.phrase(up + ' ' + down).empty());
  show.order("unmute up");
  CHECK(show.phrase(up + ' ' + down) == "up ");
  show.order("unmute");
  CHECK(show.phrase(up + ' ' + down) == "up down ");
}

TEST_CASE("Unmuting all keeps the single mutes, unless there is nothing else to end") {
  EngineFixture show(both + cue("low", "down"));
  for (const char* command : {"mute up", "mute", "mute low", "unmute"}) show.order(command);
  CHECK(show.phrase(up + ' ' + down) == "down ");
  SECTION("again") { show.order("unmute"); }
  SECTION("a reset") {
    for (const char* command : {"mute", "reset"}) show.order(command);
  }
  CHECK(show.phrase(up + ' ' + down) == "up down !low ");
}

TEST_CASE("Without a score, go takes the scene's own cues in order, from the last that fired") {
  EngineFixture show(both + pattern("free", "C2 D2 G2 F2") + scene("1", "'up'") + scene("2", "'down'") +
                     cue("a", "up") + cue("b", "free", "scene = '1'") + cue("skip", "up") +
                     cue("c", "up", "every = 9\ngoto = '2'") + cue("d", "down") + cue("panic", "free"));
  for (const char* command : {"mute skip", "mute up", "fire panic", "fire d"}) show.order(command);
  CHECK(show.order("go") == "!a ");
  CHECK(show.phrase("C2 D2 G2 F2") == "free !b !panic ");
  for (const char* heard : {"!c >2 ", "!d ", ""}) CHECK(show.order("go") == heard);
  show.order("scene 1");
  CHECK(show.order("go") == "!a ");
}

TEST_CASE("A cue that is fired by hand does not fire again for the playing under way") {
  const std::string text = why + both + cue("a", "up") + cue("b", "up");
  EngineFixture show(text);
  show.play("C4 E4");
  CHECK(show.order(GENERATE("go", "fire a")) == "!a ");
  if (GENERATE(false, true)) show.load(text);
  CHECK(show.phrase("G4 C5") == "up -a:cancelled !b ");
  CHECK(show.phrase(up) == "up !a !b ");
}

TEST_CASE("A go just after the music has fired a cue was meant for that one") {
  EngineFixture show(both + scene("1", "'up'") + scene("2", "'down'") + cue("a", "up", "goto = '2'") +
                     cue("b", "down"));
  CHECK(show.play(up) == "up !a >2 ");
  show.rest(300ms);
  SECTION("But not a second") { CHECK(show.order("go").empty()); }
  SECTION("Nor a later one") { show.rest(300ms); }
  CHECK(show.order("go") == "!b ");
}

TEST_CASE("Firing by hand works when muted or unarmed, spends once and starts the cooldown") {
  EngineFixture show(both + scene("1", "'up'") + scene("2", "'down'") + scene("3", "'down'") +
                     cue("once", "up", "once = true") + cue("cool", "up", "cooldown = 5") +
                     cue("not", "up", "scene = '3'") + cue("two", "down", "scene = '2'\ngoto = '3'") +
                     cue("three", "down", "scene = '3'"));
  show.order("mute");
  CHECK(show.order("fire up") == "up !once !cool ");
  CHECK(show.order("fire up") == "up !once !cool ");
  show.order("unmute");
  CHECK(show.phrase(up) == "up ");
  CHECK(show.phrase(up) == "up !cool ");
  CHECK(show.order("fire down") == "down !two >3 ");
  CHECK(show.order("fire down") == "down !three ");
}

TEST_CASE("Firing by hand cancels the phrase under way, and no later one") {
  const std::string model = GENERATE("", "model = 'edit'", "model = 'time-warped'");
  EngineFixture show(input("keys") + input("pads") + pattern("up", up, model) + pattern("down", down));
  show.play("C4 E4 F#3 D#3", 1, "pads");
  CHECK(show.order("fire up") == "up ");
  CHECK(show.play("G4 C5 C#3 A#2", 1, "pads") == "down ");
  CHECK(show.play(up, 1, "pads") == "up ");
  show.play("C4 E4");
  show.order("reset");
  CHECK(show.phrase("G4 C5").empty());
}

TEST_CASE("Firing by hand settles what the group was waiting for") {
  EngineFixture show(nested());
  CHECK(show.play(up + " A5").empty());
  const std::string name = GENERATE("short", "long");
  CHECK(show.order("fire " + name) == name + ' ');
  CHECK(show.phrase(GENERATE("F5 D5 B4", "F5")).empty());
  CHECK(show.phrase(up) == "short ");
}

}  // namespace
}  // namespace notecue::test::by_hand_test
