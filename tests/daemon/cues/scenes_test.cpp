#include <catch2/catch.hpp>

#include "tests/daemon/cues/phrases.hpp"

namespace notecue::test::scenes_test {
namespace {

using namespace phrases;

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

}  // namespace
}  // namespace notecue::test::scenes_test
