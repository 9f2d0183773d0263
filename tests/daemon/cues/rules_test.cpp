#include <catch2/catch.hpp>

#include "daemon/engine/event_router.hpp"
#include "daemon/inputs/midi_parser.hpp"
#include "daemon/sends/sender.hpp"
#include "daemon/system/machine_clock.hpp"
#include "tests/daemon/cues/phrases.hpp"
#include "tests/support/allocations.hpp"
#include "tests/support/loopback.hpp"

namespace notecue::test::rules_test {
namespace {

using namespace phrases;
using namespace std::chrono_literals;
using Catch::Contains;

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
