#include <catch2/catch.hpp>

#include "tests/daemon/cues/phrases.hpp"

namespace notecue::test::reloads_test {
namespace {

using namespace phrases;
using namespace std::chrono_literals;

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

}  // namespace
}  // namespace notecue::test::reloads_test
