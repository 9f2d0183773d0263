#include <catch2/catch.hpp>

#include "config/show/advice.hpp"
#include "daemon/engine/event_router.hpp"
#include "daemon/inputs/midi_parser.hpp"
#include "daemon/sends/sender.hpp"
#include "daemon/system/machine_clock.hpp"
#include "tests/daemon/cues/engine_fixture.hpp"
#include "tests/support/allocations.hpp"
#include "tests/support/loopback.hpp"

namespace notecue::test::rules_test {
namespace {

using namespace std::chrono_literals;
using Catch::Contains;

const std::string up = "C4 E4 G4 C5";
const std::string on = "A5 F5 D5 B4";
const std::string down = "F#3 D#3 C#3 A#2";
const std::string both = pattern("up", up) + pattern("down", down);
const std::string why = "[events]\nskipped = true\n";

// "short" is the start of "long".
std::string nested(const std::string& more = "") {
  return pattern("short", up, "group = 'g'\n" + more) + pattern("long", up + ' ' + on, "group = 'g'\n" + more);
}

MidiMessage pedal(std::uint8_t number, std::uint8_t value) { return {{}, MidiMessage::controller, number, value}; }

TEST_CASE("A cue fires on every playing, unless it has a cooldown, is once, or is for every n-th") {
  EngineFixture show(both + cue("all", "up") + cue("cool", "up", "cooldown = 2.5") + cue("once", "up", "once = true") +
                     cue("third", "up", "every = 3"));
  CHECK(show.play(up) == "up !all !cool !once ");
  CHECK(show.play(up) == "up !all ");
  CHECK(show.play(up) == "up !all !third ");
  CHECK(show.play(up) == "up !all !cool ");
  CHECK(show.phrase(down) == "down ");
  CHECK(show.order("reset").empty());
  CHECK(show.play(up) == "up !all !cool !once ");
}

TEST_CASE("A pattern's own cooldown holds back its match, across inputs") {
  EngineFixture show(why + input("keys") + input("pads") + pattern("up", up, "cooldown = 1.5"));
  CHECK(show.play(up) == "up ");
  CHECK(show.play(up, 1, "pads") == "-up:cooldown ");
  CHECK(show.play(up, 1, "pads") == "up ");
}

TEST_CASE("A tied pattern hears nothing but its own input, channels and keys") {
  const std::string model = GENERATE("", "model = 'edit'\n");
  EngineFixture show(input("keys") + input("pads") + pattern("two", up, model + "channel = 2") +
                     pattern("pad", down, model + "input = 'pads'") +
                     "[[pattern]]\nname = 'high'\nnotes = 'C6 B5 F6 D6'\nrange = ['C5', 'C7']\n" + model);
  CHECK(show.phrase(up).empty());
  CHECK(show.phrase(up, 2) == "two ");
  CHECK(show.last_match.last == 7);
  CHECK(show.play("C4 E4 G4", 2).empty());
  CHECK(show.phrase("C5", 1).empty());
  CHECK(show.play("C4 E4", 2).empty());
  CHECK(show.play("F4", 3).empty());
  CHECK(show.phrase("G4 C5", 2) == "two ");
  CHECK(show.last_match.last == 16);
  CHECK(show.phrase(down).empty());
  CHECK(show.phrase(down, 1, "pads") == "pad ");
  CHECK(show.phrase("D6 C#6 G6 E6") == "high ");
  CHECK(show.phrase("C5 B4 F5 D5").empty());
}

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

TEST_CASE("A scene arms its own patterns and those in no scene") {
  EngineFixture show(why + both + pattern("free", on) + scene("1", "'up'") + scene("2", "'down'") +
                     cue("go", "up", "goto = '2'") + cue("late", "free", "scene = '2'"));
  CHECK(show.phrase(down) == "-down:unarmed ");
  CHECK(show.phrase(on) == "free -late:scene ");
  CHECK(show.phrase(up) == "up !go >2 ");
  CHECK(show.phrase(up) == "-up:unarmed ");
  CHECK(show.phrase(on) == "free !late ");
  CHECK(show.play("C4 E4").empty());
  CHECK(show.order("scene previous") == ">1 ");
  CHECK(show.phrase("G4 C5") == "up !go >2 ");
  CHECK(show.order("scene next").empty());
  CHECK(show.order("reset") == ">1 ");
}

TEST_CASE("One playing takes one step through the scenes") {
  EngineFixture same(pattern("up", up) + scene("1", "") + scene("2", "") + scene("3", "") +
                     cue("a", "up", "scene = '1'\ngoto = '2'") + cue("b", "up", "scene = '2'\ngoto = 'next'"));
  CHECK(same.phrase(up) == "up !a >2 ");
  CHECK(same.phrase(up) == "up !b >3 ");

  // The third is decided only after the scene has changed.
  EngineFixture twins(pattern("a", up) + pattern("b", up) + pattern("c", up + " A5", "model = 'indel'\nk = 1") +
                      scene("1", "'a'") + scene("2", "'b', 'c'") + cue("go", "a", "goto = '2'"));
  CHECK(twins.phrase(up) == "a !go >2 ");
  CHECK(twins.phrase(up) == "b c ");
}

TEST_CASE("Program changes and pedals change the scene") {
  EngineFixture show(input("keys", "next_scene = 67\nprevious_scene = 66\nchannels = [1]") +
                     input("synth", "scene_channels = false") + scene("1", "", "pedal = 80") + scene("2", "") +
                     scene("3", "", "program = 5"));
  CHECK(show.send({{}, 0xC0, 4}).empty());
  CHECK(show.send({{}, 0xC1, 5}).empty());
  CHECK(show.send({{}, 0xC0, 5}, "synth").empty());
  CHECK(show.send({{}, 0xC0, 5}) == ">3 ");
  CHECK(show.send(pedal(80, 127)) == ">1 ");
  CHECK(show.send(pedal(66, 127)).empty());
  std::string heard;
  for (const int value : {20, 64, 63, 65, 127, 60, 70, 0}) heard += show.send(pedal(67, value));
  CHECK(heard == ">2 ");
  CHECK(show.send(pedal(67, 127)) == ">3 ");
  CHECK(show.send(pedal(66, 0)).empty());
  CHECK(show.send(pedal(66, 127)) == ">2 ");
}

TEST_CASE("A pedal that is sent on several layers takes one step") {
  EngineFixture show(input("keys", "next_scene = 67") + scene("1", "") + scene("2", "") + scene("3", ""));
  std::string heard;
  for (const std::uint8_t value : {127, 0, 127}) {
    for (const std::uint8_t status : {0xB0, 0xB1}) heard += show.send({{}, status, 67, value});
    heard += "| ";
  }
  CHECK(heard == ">2 | | >3 | ");
}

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

TEST_CASE("Progress is opt-in, limited in rate, and goes back to nothing") {
  const std::string patterns = pattern("long", up + ' ' + on, "progress = true") + pattern("down", down);
  EngineFixture show(patterns);
  CHECK_THAT(show.play(up + " A5"), Catch::EndsWith("long@3 long@4 long@5 "));
  CHECK(show.rest(10s) == "long@0 ");
  CHECK(show.phrase(down) == "down ");
  show.order("mute long");
  CHECK(show.phrase(up).empty());

  EngineFixture slow(patterns + "[events]\nprogress_interval = 1.1\n");
  const std::string heard = slow.play(up + " A5 F5 D5");
  CHECK(std::ranges::count(heard, '@') <= 2);
  CHECK_THAT(heard, Contains("long@5 "));
}

TEST_CASE("A reload keeps the scene, mutes, cooldowns, spent cues and phrases under way") {
  const std::string cues = cue("once", "up", "once = true") + cue("cool", "up", "cooldown = 100");
  const std::string tied = pattern("tied", on, "channels = 2");
  EngineFixture show(both + tied + cues + scene("1", "") + scene("2", "'up'"));
  show.order("scene 2");
  show.order("mute down");
  CHECK(show.phrase(up) == "up !once !cool ");
  show.play("A5 F5", 2);
  show.play("C4 E4");
  const std::string patterns =
      pattern("new", up, "channels = [1, 3]") + tied + pattern("down", down) + pattern("up", up);
  show.load(patterns + cue("first", "up") + cues + scene("0", "") + scene("1", "") + scene("2", "'up'"));
  CHECK(show.play("G4 C5") == "up !first ");
  CHECK(show.phrase("D5 B4", 2) == "tied ");
  CHECK(show.phrase(down).empty());

  show.order("mute");
  show.load(both + pattern("newer", on) + scene("other", ""));
  CHECK(show.phrase(on) == ">other ");
}

TEST_CASE("What a reload renames stays as it was") {
  const auto text = [](const std::string& end) {
    return why + pattern("up" + end, up, "every = 2") + pattern("down" + end, down) + scene("1", "") +
           scene("2" + end, "'up" + end + "'") + cue("once" + end, "up" + end, "once = true") +
           cue("cool" + end, "up" + end, "cooldown = 100") + cue("quiet" + end, "up" + end);
  };
  EngineFixture show(text(""));
  for (const char* command : {"scene 2", "mute down", "mute quiet", "fire up"}) show.order(command);
  CHECK(show.phrase(up) == "-up:every ");
  show.play("C4 E4");
  show.load(text("+"));
  CHECK(show.phrase("G4 C5") == ">2+ up+ -once+:once -cool+:cooldown -quiet+:muted ");
  CHECK(show.phrase(down) == "-down+:muted ");
}

TEST_CASE("A match that a group holds outlasts a new name") {
  EngineFixture show(nested());
  show.play(up);
  show.load(pattern("brief", up, "group = 'h'") + pattern("whole", up + ' ' + on, "group = 'h'"));
  CHECK(show.rest(10s) == "brief ");
}

TEST_CASE("A thing that takes another's place starts afresh") {
  const std::string output = "[[output]]\nto = 'osc.udp://127.0.0.1:9'\n";
  EngineFixture show(both + output + cue("old", "up", "once = true\nsend = [{address = '/1'}]"));
  for (const char* command : {"fire old", "mute down"}) show.order(command);
  show.load(pattern("up", up) + pattern("on", on) + output +
            cue("new", "up", "once = true\nsend = [{address = '/2'}]"));
  CHECK(show.phrase(up + ' ' + on) == "up !new on ");
}

TEST_CASE("A pattern that a reload edits fires once for each playing, wherever the reload falls") {
  const std::string before = GENERATE("sensitivity = 0.6", "channels = 1", "model = 'edit'");
  const int reloads = GENERATE(1, 2);
  // The closing key is struck again, which would close the playing as well.
  const std::array keys{"C4", "E4", "G4", "C5", "C5"};
  for (std::size_t after = 0; after < keys.size(); ++after) {
    CAPTURE(before, reloads, after);
    EngineFixture show(pattern("up", up, before) + pattern("down", down));
    std::string heard;
    for (std::size_t index = 0; index < keys.size(); ++index) {
      heard += show.play(keys[index]);
      if (index != after) continue;
      if (reloads == 2) show.load(pattern("up", up, "sensitivity = 0.55"));
      show.load(pattern("up", up));
    }
    CHECK(heard + show.rest(10s) == "up ");
    CHECK(show.phrase(up) == "up ");
  }
}

TEST_CASE("One edited pattern's match does not cancel another's playing") {
  const auto patterns = [](const std::string& more) {
    return pattern("short", up, more) + pattern("long", up + " A4 F#4 D4 B4 Eb4", more);
  };
  EngineFixture show(patterns(""));
  CHECK(show.play(up + " A4") == "short ");
  show.load(patterns("sensitivity = 0.6"));
  CHECK(show.phrase("F#4 D4 B4 Eb4") == "long ");
}

TEST_CASE("A reload loses no match that a group holds") {
  EngineFixture show(nested());
  show.play(up + " A5");
  SECTION("It goes on waiting") {
    show.load(pattern("down", down, "group = 'a'") + nested());
    CHECK(show.phrase("F5 D5 B4") == "long ");
  }
  SECTION("The longer pattern has gone") {
    show.load(pattern("short", up));
    CHECK(show.rest({}) == "short ");
  }
}

TEST_CASE("Mistakes in the rules are named, with the cure") {
  const auto [text, words] = GENERATE(table<std::string, std::string>({
      {scene("1", "'upp'"), R"(no pattern named "upp". Perhaps you meant "up")"},
      {scene("1", "") + scene("1", ""), "already a scene named"},
      {scene("one", "") + cue("c", "up", "goto = 'on'"), R"(no scene named "on")"},
      {cue("c", "up", "goto = 'next'"), "Add the [[scene]]"},
      {cue("c", "up", "scene = 'x'"), "no scene named"},
      {cue("c", "up", "cooldown = -1"), "cooldown cannot be -1"},
      {cue("c", "up", "every = 0"), "every cannot be 0"},
      {cue("c", "up", "group = 'a'") + cue("d", "up", "group = 'b'"), R"(already in group "a")"},
      {input("keys") + pattern("x", on, "input = 'key'"), R"(no input named "key")"},
      {scene("1", "", "program = 1") + scene("2", "", "program = 1"), R"(already used by scene "1")"},
      {input("keys", "next_scene = 67") + scene("1", "", "pedal = 67"), R"(already used by input "keys")"},
      {"[record]\nfolders = 'x'", R"(Perhaps you meant "folder")"},
      {"[server]\ntoken = ''", "the token is empty"},
  }));
  CHECK_THROWS_WITH(show_of(both + text), Contains("show.toml:") && Contains(words));
}

TEST_CASE("A piece has the cues that name it and those for any piece, each once and in the show's order") {
  Show show;
  const auto add = [&](std::vector<std::string> pieces, bool on_any_piece) {
    CueConfig& added = show.cues.emplace_back();
    added.pieces = std::move(pieces);
    added.on_any_piece = on_any_piece;
  };
  add({"a", "a"}, false);
  add({}, true);
  add({"b"}, false);
  add({"a", "c"}, true);
  const Script script(show);
  using Cues = std::vector<std::uint32_t>;
  const auto cues_on = [&](std::string_view piece) {
    const auto cues = script.cues_on_piece(piece);
    return Cues(cues.begin(), cues.end());
  };
  CHECK(cues_on("a") == Cues{0, 1, 3});
  CHECK(cues_on("b") == Cues{1, 2, 3});
  CHECK(cues_on("c") == Cues{1, 3});
  CHECK(cues_on("unnamed") == Cues{1, 3});
}

TEST_CASE("Nothing is allocated from a note's bytes to its cue and its events, nor by a command or a reload") {
  const UdpPeer receiver;
  const Show show = show_of(
      input("keys", "next_scene = 67") + nested("progress = true") + pattern("down", down, "channels = 1") + why +
      "[record]\n[[output]]\nname = 'o'\nmax_age = 3600\nto = 'osc.udp://127.0.0.1:" + std::to_string(receiver.port()) +
      "'\n" + scene("1", "") + scene("2", "") + scene("3", "") +
      "[[cue]]\non = ['short', 'long', 'down']\ngoto = '2'\nsend = [{output = 'o', address = '/go/{pattern}'}]\n");
  Reports reports;
  Wakeup wakeup;
  Sender sender(reports, machine_clock);
  const auto plan = sender.prepare(show);
  sender.adopt(*plan, {});
  sender.commit(plan);
  EventRouter router(sender, reports, machine_clock);
  LiveFeed feed("keys", {}, wakeup, reports);
  const std::array<Feed*, 1> feeds{&feed};
  const auto old_script = std::make_shared<Script>(show);
  const auto script = std::make_shared<Script>(show);
  const Handover handover(*old_script, *script);
  Engine old(old_script, feeds, router, reports);
  Engine fresh(script, feeds, router, reports);
  ShowState copy(*script);
  MidiParser parser;
  Time now = 1s;
  const auto play = [&](Engine& engine, std::initializer_list<std::uint8_t> keys, std::uint8_t status = 0x90) {
    for (const std::uint8_t key : keys) {
      parser.parse(std::array<std::uint8_t, 3>{status, key, 100}, now += 250ms, feed);
      wakeup.wait_until(machine_clock, never);
      engine.step(now);
      router.flush();
    }
  };

  const std::uint64_t before = allocations();
  old.start(copy);
  play(old, {54, 51, 49, 46, 60, 64, 67, 72});
  fresh.take_over(old, handover, now);
  play(fresh, {81, 77, 74, 71, 60, 64, 67, 72});
  fresh.step(now += 1min);
  play(fresh, {67}, 0xB0);
  for (const Command command : {Command{Verb::mute}, {Verb::fire, 1}, {Verb::scene, 0, 2}, {Verb::reset}})
    fresh.obey(command, now);
  copy = fresh.rules().show_state();
  std::array<int, std::variant_size_v<ShowEvent>> kinds{};
  while (const auto event = router.pop_event()) ++kinds[event->index()];
  const std::uint64_t allocated = allocations() - before;

  CHECK(allocated == 0);
  CHECK(std::ranges::count(kinds, 0) == 3);  // no file has finished, and there is no piece to name or score to follow
  for (const std::string name : {"down", "long", "short", "long"}) {
    std::string packet;
    CHECK(eventually([&] { return !(packet = receiver.receive()).empty(); }));
    CHECK_THAT(packet, Catch::StartsWith("/go/" + name));
  }
  CHECK(router.tally().notes.count() == 16);
}

}  // namespace
}  // namespace notecue::test::rules_test
